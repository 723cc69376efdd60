import Immutable from 'immutable';

const byText = (a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1);
const tagOf = (value) => Object.prototype.toString.call(value).slice(8, -1);

/**
 * Describes a value as JSON that shows what `toEqual` overlooks: container kinds, the order of
 * keys, -0, and `undefined` versus a missing key. It shares no code with the library under test.
 */
export function spellOut(value) {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) {
    return Object.is(value, -0) ? '-0' : String(value);
  }
  const all = (items) => Array.from(items, spellOut);
  const pairs = (entries) => Array.from(entries, all);
  const prototype = Object.getPrototypeOf(value);

  if (Array.isArray(value)) return ['array', ...all(value)];
  if (!prototype) return ['bare', ...pairs(Object.entries(value))];
  if (!Object.getPrototypeOf(prototype)) return ['object', ...pairs(Object.entries(value))];
  if (Immutable.isRecord(prototype)) {
    return [`Record ${Immutable.Record.getDescriptiveName(value)}`, ...pairs(value)];
  }
  if (Immutable.isOrderedMap(prototype)) return ['OrderedMap', ...pairs(value)];
  if (Immutable.isMap(prototype)) return ['Map', ...pairs(value).sort(byText)];
  if (Immutable.isOrderedSet(prototype)) return ['OrderedSet', ...all(value)];
  if (Immutable.isSet(prototype)) return ['Set', ...all(value).sort(byText)];
  if (Immutable.isList(prototype)) return ['List', ...all(value)];
  if (Immutable.isStack(prototype)) return ['Stack', ...all(value)];

  const tag = tagOf(value);
  if (tag === 'Map') return ['native Map', ...pairs(value)];
  if (tag === 'Set') return ['native Set', ...all(value)];
  if (tag === 'Date') return ['Date', String(value.getTime())];
  if (tag === 'RegExp') return ['RegExp', String(value)];
  if (tag === 'ArrayBuffer') return [tag, String(new Uint8Array(value))];
  if (ArrayBuffer.isView(value)) {
    return [tag, String(new Uint8Array(value.buffer, value.byteOffset, value.byteLength))];
  }
  const fields = Object.entries(value);
  if (tag === 'Error') {
    for (const key of ['name', 'message', 'stack', 'cause', 'errors']) {
      if (key in value) fields.push([`(${key})`, value[key]]);
    }
  }
  return [`instance of ${prototype.constructor.name}`, ...pairs(fields)];
}

export const isSame = (a, b) => JSON.stringify(spellOut(a)) === JSON.stringify(spellOut(b));

export function expectSame(actual, expected) {
  const [got, wanted] = [actual, expected].map((value) => JSON.stringify(spellOut(value), null, 1));
  expect(got).toBe(wanted);
}

/** What `run` throws. */
export function thrownBy(run) {
  try {
    run();
  } catch (thrown) {
    return thrown;
  }
  throw new Error('expected it to throw');
}

/**
 * Snapshots the prototypes that pollution would target. Returns a function that expects them
 * unchanged.
 */
export function watchPrototypes() {
  const shared = [Object, Array, Function, Error, Map, Immutable.Map, Immutable.List].flatMap(
    (type) => [type, type.prototype],
  );
  const look = () =>
    shared.flatMap((object) => [
      Object.getPrototypeOf(object),
      ...Reflect.ownKeys(object).flatMap((key) => [
        key,
        Object.getOwnPropertyDescriptor(object, key).value,
      ]),
    ]);
  const before = look();
  return () => {
    const after = look();
    expect(after.length).toBe(before.length);
    expect(after.findIndex((part, at) => !Object.is(part, before[at]))).toBe(-1);
  };
}
