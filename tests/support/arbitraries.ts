/** Random values, states, filters and edits, for fast-check. */
import { registerType, SHAPE_FILTER_KEY } from 'electron-redux-comm';
import { validateFilter } from 'electron-redux-comm/filter';
import fc from 'fast-check';
import Immutable, { List, OrderedMap, OrderedSet, Record, Stack } from 'immutable';

/**
 * Options for `fc.assert`. The seed is fixed, so that runs are reproducible. To search for more
 * failures: `PROPERTY_SEED=7 PROPERTY_RUNS=50 npx jest`.
 */
export const runs = (count) => ({
  seed: Number(process.env.PROPERTY_SEED ?? 2016),
  numRuns: count * Number(process.env.PROPERTY_RUNS ?? 1),
});

export const Row = Record({ id: null, tag: null, title: '' }, 'Row');
export class Point {
  constructor(x, y) {
    Object.assign(this, { x, y });
  }
}
registerType('Row', Row);
registerType('Point', Point);

/** Each kind of map, from its entries. */
export const MAPS = {
  object: (entries) => Object.fromEntries(entries),
  bare: (entries) => Object.setPrototypeOf(Object.fromEntries(entries), null),
  nativeMap: (entries) => new Map(entries),
  Map: (entries) => Immutable.Map(entries),
  OrderedMap: (entries) => OrderedMap(entries),
};

/** Each other kind of collection, from its items. */
export const SEQUENCES = {
  array: (items) => items,
  List: (items) => List(items),
  Stack: (items) => Stack(items),
  nativeSet: (items) => new Set(items),
  Set: (items) => Immutable.Set(items),
  OrderedSet: (items) => OrderedSet(items),
};

/** One value of each serializable type. */
export const SAMPLES = {
  null: null,
  boolean: false,
  number: 1.5e300,
  string: 'tab\t line\n "quote" \u2028 \ud800 😀',
  undefined: undefined,
  NaN: NaN,
  Infinity: Infinity,
  '-Infinity': -Infinity,
  '-0': -0,
  BigInt: -(2n ** 80n),
  Date: new Date(1e12),
  'invalid Date': new Date(NaN),
  RegExp: /a\/[\n]+/giu,
  ArrayBuffer: Uint8Array.of(0, 128, 255).buffer,
  DataView: new DataView(Uint8Array.of(1, 2, 3, 4).buffer, 1, 2),
  ...Object.fromEntries([
    ...[Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array]
      .concat([Int32Array, Uint32Array, Float32Array, Float64Array])
      .map((type) => [type.name, type.of(1, -2, 300.5)]),
    ...[BigInt64Array, BigUint64Array].map((type) => [type.name, type.of(1n, -2n)]),
  ]),
  Error: Object.assign(new TypeError('bad', { cause: new Error('root') }), { at: new Date(5) }),
  AggregateError: new AggregateError([new RangeError('one')], 'many'),
  Record: Row({ id: 1, tag: List([NaN]) }),
  class: new Point(-0, new Point(1, undefined)),
  ...Object.fromEntries([
    ...Object.entries(MAPS).map(([kind, make]) => [kind, make(Object.entries({ z: 1, a: NaN }))]),
    ...Object.entries(SEQUENCES).map(([kind, make]) => [kind, make([3, undefined, 'a'])]),
  ]),
};

/** Strings whose hashes collide in Immutable. */
export const COLLIDING = ['AaAa', 'AaBB', 'BBAa', 'BBBB'];
export const AWKWARD_KEYS = [
  ...['__proto__', 'constructor', 'prototype', 'toJSON', 'toString', 'hasOwnProperty', '~', ''],
  ...['length', 'size', '@@__IMMUTABLE_MAP__@@', '@@__IMMUTABLE_ITERABLE__@@'],
];

const oneOf = (choices) => fc.constantFrom(...choices);
const few = (item, maxLength = 5) => fc.array(item, { maxLength, size: 'max' });
const textKey = fc.oneof(oneOf('abc012'), oneOf(COLLIDING), oneOf(AWKWARD_KEYS));

/**
 * A key for a map. It avoids distinct values that Immutable treats as one key, such as 0 and -0.
 */
export const key = fc.oneof(
  { weight: 8, arbitrary: textKey },
  { weight: 3, arbitrary: oneOf([0, 1, 2, 33, NaN, null, undefined, true, 7n]) },
  fc.oneof(
    few(oneOf([1, 'a']), 2).map(List),
    fc.nat(2).map((n) => new Date(1e12 + n)),
    fc.nat(2).map((n) => ({ n })),
    fc.nat(2).map((id) => Row({ id })),
  ),
);

const leaf = fc.oneof(
  oneOf([0, -0, 1, null, undefined, NaN, true, false, '']),
  fc.oneof(fc.double(), fc.string({ unit: 'binary' }), fc.bigInt(), fc.date(), fc.uint8Array()),
  oneOf(Object.values(SAMPLES)),
);

const collection = (makers, kinds, contents) =>
  fc.tuple(oneOf(kinds), contents).map(([kind, parts]) => makers[kind](parts));

/** @param keysOf gives the arbitrary for keys and members, from the one for values. */
function valuesWith(keysOf) {
  return fc.letrec((tie) => {
    const [inner, keys] = [tie('value'), keysOf(tie('value'))];
    return {
      value: fc.oneof(
        { maxDepth: 3, depthSize: 'medium' },
        leaf,
        collection(MAPS, ['object', 'object', 'bare'], few(fc.tuple(textKey, inner))),
        collection(MAPS, ['nativeMap', 'Map', 'OrderedMap'], few(fc.tuple(keys, inner))),
        collection(SEQUENCES, ['array', 'array', 'List', 'List', 'Stack', 'nativeSet'], few(inner)),
        collection(SEQUENCES, ['Set', 'OrderedSet'], few(keys)),
        fc.oneof(
          fc.record({ id: inner, tag: inner }).map((fields) => Row(fields)),
          fc.tuple(inner, inner).map(([x, y]) => new Point(x, y)),
          inner.map((cause) => new Error('failed', { cause })),
        ),
      ),
    };
  }).value;
}

/** Any serializable value. */
export const value = valuesWith(() => key);
/** Like `value`, but any serializable value may also be a key. */
export const valueWithAnyKeys = valuesWith((inner) => inner);

const id = fc.oneof(fc.nat(11), fc.nat(11).map(String), oneOf(['a', 'b', '__proto__', 'AaAa']));
const mapOf = (entries) => collection(MAPS, Object.keys(MAPS), entries);
const listOf = (items) => collection(SEQUENCES, ['array', 'List'], items);
const shaped = (fields) => mapOf(fc.record(fields).map(Object.entries));
const rowFields = { id, tag: oneOf(['a', 'b', 1, '1', NaN]), title: oneOf(['', 'x', 0, -0]) };
const row = fc.oneof(
  { weight: 4, arbitrary: shaped(rowFields) },
  fc.record(rowFields).map((fields) => Row(fields)),
);

/** A root state whose containers are of random kinds, with the keys that `filter` refers to. */
export const state = fc.record(
  {
    App: shaped({
      selected: id,
      tags: listOf(few(rowFields.tag, 3)),
      ids: listOf(few(id, 24)),
      rows: mapOf(few(fc.tuple(id, row), 16)),
      list: listOf(few(row, 8)),
      misc: value,
    }),
    Other: value,
  },
  { noNullPrototype: true },
);

const slice = fc.array(fc.integer({ min: -4, max: 6 }), { minLength: 1, maxLength: 2 });
const selector = fc.oneof(
  oneOf([['ids'], ['ids'], ['selected'], ['tags'], ['misc'], ['ids', 0], ['absent']]),
  oneOf([
    ['rows', ['selected'], 'tag'],
    ['rows', ['ids'], 'id'],
    ['list', [0, 3], 'id'],
  ]),
  slice.map((bounds) => ['ids', bounds]),
);
const path = oneOf(['moved', '+in', '/+out', '=/x/y', '../up', '__proto__', '?']);
const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const filterObject = (operations) =>
  some({
    ...operations,
    filterByValue: some({ tag: oneOf([['tags'], ['rows', ['selected'], 'tag']]), id: selector }),
    filterKeys: fc.subarray(['id', 'tag', 'title']),
    editPath: path,
  }).map((fields) => ({ [SHAPE_FILTER_KEY]: true, ...fields }));
const anyRule = fc.letrec((tie) => ({
  rule: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(fc.boolean(), path, slice, selector),
    filterObject({ sliceList: slice, selectKeys: selector }),
    few(fc.tuple(fc.oneof(textKey, oneOf(['id', 'tag'])), tie('rule'))).map(Object.fromEntries),
  ),
})).rule;
const often = (arbitrary) => ({ weight: 4, arbitrary });

function isValid(candidate) {
  try {
    validateFilter(candidate);
    return true;
  } catch (error) {
    if (!/writes too/.test(error.message)) throw error;
    return false;
  }
}

/** A valid filter for `state`. */
export const filter = fc
  .record(
    {
      App: fc.oneof(
        often(
          fc.record({
            rows: fc.oneof(often(filterObject({ selectKeys: selector })), selector, anyRule),
            list: fc.oneof(often(filterObject({ sliceList: slice })), slice, anyRule),
            ids: fc.oneof(fc.boolean(), slice),
            misc: anyRule,
          }),
        ),
        anyRule,
      ),
      Other: anyRule,
    },
    { requiredKeys: ['App'] },
  )
  .filter(isValid);

const CHANGES = ['replace', 'insert', 'insert', 'append', 'remove', 'remove', 'move', 'convert'];
const pick = fc.noBias(fc.nat(999));
const editWith = (keys, values) =>
  fc.record({
    route: fc.noBias(few(pick, 3)),
    change: oneOf(CHANGES),
    at: pick,
    to: pick,
    key: keys,
    value: values,
  });

/** A small change somewhere in any value. `applyEdit` makes it. */
export const edit = editWith(key, value);
/**
 * An edit to one slice of `state`, mostly with the sort of keys and values that the slice holds.
 */
export const stateEdit = fc.record({
  slice: oneOf(['App', 'App', 'App', 'App', 'App', 'Other']),
  part: oneOf(['rows', 'rows', 'rows', 'list', 'list', 'ids', 'tags', 'selected', null]),
  edit: editWith(id, fc.oneof(often(row), often(id), value)),
});

function kindOf(target) {
  if (typeof target !== 'object' || target === null) return undefined;
  const prototype = Object.getPrototypeOf(target);
  if (!prototype) return 'bare';
  if (Array.isArray(target)) return 'array';
  if (!Object.getPrototypeOf(prototype)) return 'object';
  if (target instanceof Map) return 'nativeMap';
  if (target instanceof Set) return 'nativeSet';
  const kinds = ['Record', 'OrderedMap', 'Map', 'OrderedSet', 'Set', 'List', 'Stack'];
  return kinds.find((kind) => Immutable[`is${kind}`](target));
}

function entriesOf(target, kind) {
  if (kind === 'object' || kind === 'bare') return Object.entries(target);
  return kind in SEQUENCES ? [...[...target].entries()] : [...target];
}

/** The direct children of a collection. */
export function childrenOf(target) {
  const kind = kindOf(target);
  return kind ? entriesOf(target, kind).map(([, child]) => child) : [];
}

function rebuild(kind, entries) {
  if (kind in SEQUENCES) return SEQUENCES[kind](entries.map(([, item]) => item));
  const hasTextKeys = kind === 'object' || kind === 'bare';
  return MAPS[kind](
    entries.map(([name, item]) => [hasTextKeys && Object(name) === name ? 'a' : name, item]),
  );
}

/** An edited copy that shares the rest, made as a reducer would make it. */
export function applyEdit(target, change, part = null) {
  const kind = kindOf(target);
  if (!kind) return change.value;
  const entries = entriesOf(target, kind);
  const [step, ...route] = change.route;
  const named = entries.findIndex(([name]) => part !== null && name === part);
  const at = named < 0 ? (step ?? change.at) % (entries.length || 1) : named;
  const to = change.to % (entries.length + 1);
  const [name, child] = entries[at] ?? [change.key];
  const isSet = kind === 'Set' || kind === 'OrderedSet';
  const isPersistent = ['Map', 'OrderedMap', 'Record', 'List'].includes(kind);
  const set = (next) =>
    isPersistent ? target.set(name, next) : rebuild(kind, spliced(entries, at, 1, [name, next]));

  if (named >= 0) return set(applyEdit(child, change));
  if (entries.length > 0 && !isSet) {
    if (step !== undefined) return set(applyEdit(child, { ...change, route }));
    if (change.change === 'replace' || kind === 'Record') return set(change.value);
  }
  if (change.change === 'convert') {
    const kinds = kind in MAPS ? Object.keys(MAPS) : ['array', 'List', 'Stack', 'nativeSet'];
    return rebuild(kinds[change.to % kinds.length], entries);
  }
  if (change.change === 'move' && entries.length > 0) {
    return rebuild(kind, spliced(spliced(entries, at, 1), to, 0, entries[at]));
  }
  if (change.change === 'remove') {
    if (isSet) return target.delete(child);
    return isPersistent && entries[at]
      ? target.delete(name)
      : rebuild(kind, spliced(entries, at, 1));
  }
  const place = change.change === 'append' ? entries.length : to;
  if (isSet) return target.add(change.key);
  if (kind === 'List') return target.insert(place, change.value);
  if (isPersistent) return target.set(change.key, change.value);
  return rebuild(kind, spliced(entries, place, 0, [change.key, change.value]));
}

export const applyStateEdit = (root, { slice: name, part, edit: change }) => ({
  ...root,
  [name]: applyEdit(root[name], change, part),
});

function spliced(items, ...how) {
  const copy = [...items];
  copy.splice(...how);
  return copy;
}
