/**
 * Writes a value as indented JSON, for a file that people read. The work comes in small steps, so
 * that a large state can be encoded without holding up the process.
 *
 * A large container is opened: its brackets are written here, and its members follow in batches.
 * Each batch goes through the ordinary encoder, so the text is what one `JSON.stringify` would give.
 */
import { isObject, kindOf, type PlainObject } from '../values/container-kinds.js';
import { isMapKind, type AnyMap } from '../values/maps.js';
import { weightOf } from '../values/estimate-size.js';
import { stateToJson, toJson } from './encode.js';
import { stringify } from './json-with-binary.js';
import { registry } from './type-registry.js';
import { createExpansionCheck, type Expansion, type Place } from './shared-references.js';
import { TAG_KEY } from './tags.js';

export type Steps<Result = void> = Generator<void, Result, void>;

/** About so many characters are encoded in one step. */
const STEP_WEIGHT = 16_000;

/** The members of one pair of brackets. With `keys` they are an object's, else an array's. */
interface Members {
  values: Iterable<unknown>;
  keys?: readonly string[];
}

/** One pass over a value. */
interface Pass {
  place: Place;
  /** Whether the value is written elsewhere, so that only a reference to it stands here. */
  isReference(value: unknown): boolean;
  /** Gets the JSON of a member that is written in one piece. */
  onJson?(json: unknown, room: number): void;
  /** Gets each opened container, after its members. */
  onClosed(container: object, room: number): void;
  /** `undefined` once the pass's text is known to be of no use. */
  output: Output | undefined;
}

/**
 * The text of an object's member, from the line break before its key. `level` is its indentation.
 * A value that is in several places is written once, in a `parts` tag: see repeats.ts.
 *
 * @throws CommError with the path of a part that is not serializable.
 */
export function* prettyMember(
  key: string,
  value: unknown,
  level: number,
  limits: Expansion,
): Steps<Buffer[]> {
  try {
    const seen = new Set<unknown>();
    const repeated = new Set<unknown>();
    const isReference = (part: unknown): boolean => seen.has(part);
    const pass: Pass = {
      isReference,
      place(part, convert) {
        if (isReference(part)) {
          repeated.add(part);
          return void (pass.output = undefined);
        }
        const json = convert();
        seen.add(part);
        return json;
      },
      onClosed: (container) => void seen.add(container),
      output: createOutput(),
    };
    yield* writeMembers(pass, { values: [value], keys: [key] }, level, limits.depth);
    if (pass.output) return pass.output.end();

    // A value enters `seen` after its members, so in this order a part comes before its users.
    const parts: unknown[] = [];
    let count = 0;
    for (const part of seen) {
      if (repeated.has(part)) parts.push(part);
      if (++count % 10_000 === 0) yield;
    }
    return yield* writeParts(key, [...parts, value], level, limits);
  } catch (thrown) {
    // The ordinary encoder fails in the same way, and knows the path.
    stateToJson(value, limits);
    throw thrown;
  }
}

function* writeParts(
  key: string,
  parts: unknown[],
  level: number,
  limits: Expansion,
): Steps<Buffer[]> {
  /** The parts that have been written. */
  const indexes = new Map<unknown, number>();
  const check = createExpansionCheck(limits);
  const output = createOutput();
  const pass: Pass = {
    isReference: (part) => indexes.has(part),
    place: (part, convert) =>
      indexes.has(part) ? { [TAG_KEY]: ['part', indexes.get(part)] } : convert(),
    onJson: (json, room) => check.add(json, limits.depth - room),
    onClosed: (_, room) => check.add(null, limits.depth - room),
    output,
  };
  output.add(
    `${lineAt(level)}${JSON.stringify(key)}: ${openTag(level)}${lineAt(level + 2)}"parts"`,
  );
  for (const part of parts) {
    output.add(',');
    yield* writeMembers(pass, { values: [part] }, level + 2, limits.depth);
    check.endPart();
    indexes.set(part, indexes.size);
    yield;
  }
  output.add(closeTag(level));
  return output.end();
}

/** Writes each member on a line of its own, with commas between. `room` is the depth that is left. */
function* writeMembers(pass: Pass, { values, keys }: Members, level: number, room: number): Steps {
  let batch: unknown[] = [];
  let batchWeight = 0;
  let written = 0;

  function writeBatch(): void {
    if (batch.length === 0) return;
    const convert = (): unknown[] =>
      batch.map((value) => {
        const json = toJson(value, room, pass.place);
        pass.onJson?.(json, room);
        return json;
      });
    const text = indentedMembers(() => {
      const json = convert();
      if (!pass.output) return [];
      return keys ? Object.fromEntries(json.map((each, at) => [keys[written + at], each])) : json;
    }, level);
    pass.output?.add(written > 0 ? `,${text}` : text);
    written += batch.length;
    [batch, batchWeight] = [[], 0];
  }

  for (const value of values) {
    const weight = weightOf(value, STEP_WEIGHT, pass.isReference);
    if (weight > STEP_WEIGHT && canOpen(value)) {
      writeBatch();
      const label = keys ? `${JSON.stringify(keys[written])}: ` : '';
      pass.output?.add(`${written++ > 0 ? ',' : ''}${lineAt(level)}${label}`);
      yield;
      yield* writeContainer(pass, value, level, room);
    } else {
      batch.push(value);
      if ((batchWeight += weight) > STEP_WEIGHT) yield writeBatch();
    }
  }
  writeBatch();
}

/** A class's own codec is the app's code, and is run on the whole instance. */
function canOpen(value: unknown): value is object {
  if (!isObject(value) || kindOf(value) === 'leaf') return false;
  const type = registry.byPrototype.get(Object.getPrototypeOf(value) as object);
  return !type || !!type.isByFields;
}

function* writeContainer(pass: Pass, container: object, level: number, room: number): Steps {
  if (room < 1) throw new Error('nested deeper than the limit');
  const kind = kindOf(container);
  const isBare = kind === 'object' && !Object.getPrototypeOf(container);
  if (kind === 'array') {
    pass.output?.add('[');
    yield* writeMembers(pass, { values: container as unknown[] }, level + 1, room - 1);
    pass.output?.add(`${lineAt(level)}]`);
  } else if (kind === 'object' && !isBare && !(TAG_KEY in container)) {
    const keys = Object.keys(container);
    pass.output?.add('{');
    yield* writeMembers(pass, { keys, values: valuesAt(container, keys) }, level + 1, room - 1);
    pass.output?.add(`${lineAt(level)}}`);
  } else {
    pass.output?.add(openTag(level));
    yield* writeMembers(pass, { values: partsOfTag(container, isBare) }, level + 2, room - 1);
    pass.output?.add(closeTag(level));
  }
  pass.onClosed(container, room);
}

function* valuesAt(object: object, keys: readonly string[]): Iterable<unknown> {
  for (const key of keys) yield (object as PlainObject)[key];
}

/** What encode.ts puts in a collection's tag, one part at a time. */
function* partsOfTag(collection: object, isBare: boolean): Iterable<unknown> {
  const kind = kindOf(collection);
  const type = registry.byPrototype.get(Object.getPrototypeOf(collection) as object);
  if (type) return yield* ['Record', type.name, type.encode(collection as AnyMap)];
  yield isBare ? 'bare' : kind === 'Record' ? 'Map' : kind;
  if (!isMapKind(kind)) return yield* collection as Iterable<unknown>;
  const entries = kind === 'object' ? Object.entries(collection) : collection;
  for (const entry of entries as Iterable<unknown[]>) yield* entry;
}

/** The members of the array or object that `makeJson` gives, indented to `level`, without brackets. */
export function indentedMembers(makeJson: () => unknown, level: number): string {
  // Inside arrays, the members get their indentation from `JSON.stringify` itself.
  let [start, end] = [1, 2 * level];
  for (let outer = 1; outer < level; outer++)
    [start, end] = [start + 2 + 2 * outer, end + 2 * outer];
  const nest = (json: unknown, depth: number): unknown =>
    depth > 1 ? [nest(json, depth - 1)] : json;
  return tidyTags(stringify(() => nest(makeJson(), level), 2).slice(start, -end));
}

const lineAt = (level: number): string => `\n${'  '.repeat(level)}`;
const openTag = (level: number): string => `{${lineAt(level + 1)}"${TAG_KEY}": [`;
const closeTag = (level: number): string => `${lineAt(level + 1)}]${lineAt(level)}}`;

/** A tag of up to three short values. No string has a line break in it, so none can match. */
const SHORT_TAG = /\{\n +"~": \[((?:\n +[^\s[{].{0,99}){1,3})\n +\]\n +\}/g;

/** Puts each short tag on one line, and writes dates as people do. */
function tidyTags(text: string): string {
  if (!text.includes('~": [')) return text;
  return text.replace(SHORT_TAG, (_, lines: string) => {
    const items = lines.trim().split(/\n +/);
    const date = items[0] === '"Date",' && new Date(Number(items[1])).toJSON();
    return `{ "~": [${date ? `"Date", "${date}"` : items.join(' ')}] }`;
  });
}

interface Output {
  add(text: string): void;
  end(): Buffer[];
}

const CHUNK_LENGTH = 128_000;

/** Gathers text in buffers of a size that is good for writing. */
function createOutput(): Output {
  const chunks: Buffer[] = [];
  let pending = '';
  return {
    add(text) {
      if ((pending += text).length < CHUNK_LENGTH) return;
      chunks.push(Buffer.from(pending));
      pending = '';
    },
    end: () => [...chunks, Buffer.from(pending)],
  };
}
