/**
 * Writes a value as indented JSON, for a file that people read. The functions are generators that
 * yield between small steps, so that encoding a large state does not block the process.
 *
 * A large container is split: its brackets are written here, and its members follow in batches.
 * Each batch goes through the ordinary encoder, so the text is the same as from a single call.
 */
import { isObject, kindOf, type PlainObject } from '../values/container-kinds.js';
import { isMapKind, type AnyMap } from '../values/maps.js';
import { estimateSize } from '../values/estimate-size.js';
import { checkSerializable, toJson } from './encode.js';
import { stringify } from './json-with-binary.js';
import { registry } from './type-registry.js';
import { createExpansionCheck, type Expansion, type Dedupe } from './shared-references.js';
import { FOLDED_TAG, TAG_KEY } from './tags.js';

/** A computation that yields wherever its caller may pause it. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** The approximate number of characters that one step encodes. */
const CHARACTERS_PER_STEP = 16_000;

/** The members of an object, if there are `keys`, or else of an array. */
interface Members {
  values: Iterable<unknown>;
  keys?: readonly string[];
}

/**
 * The hooks for one pass over a value. The first pass writes the text and looks for shared
 * references. If it finds any, its text is discarded and `writeParts` makes a second pass.
 */
interface Pass {
  dedupe: Dedupe;
  /** Whether the value has already been written, so that only a reference to it is needed. */
  isReference(value: unknown): boolean;
  /** Called with the JSON of each member that is written in one piece. */
  onJson?(json: unknown, depthLeft: number): void;
  /** Called with each container that was split, after its members have been written. */
  onClosed(container: object, depthLeft: number): void;
  /** Becomes `undefined` once the pass knows that its text will be discarded. */
  output: Output | undefined;
}

/**
 * Writes one `"key": value` member of an object, starting with the line break before the key.
 * `level` is the indentation level. A value that is referenced from several places is written once,
 * in a `parts` tag: see shared-references.ts.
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
      dedupe(part, convert) {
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
    pass.dedupe.folding = limits.folding;
    yield* writeMembers(pass, { values: [value], keys: [key] }, level, limits.depth);
    if (pass.output) return pass.output.end();

    // A value is added to `seen` after its members. So in this order, each part comes before the
    // parts that refer to it.
    const parts: unknown[] = [];
    let count = 0;
    for (const part of seen) {
      if (repeated.has(part)) parts.push(part);
      if (++count % 10_000 === 0) yield;
    }
    return yield* writeParts(key, [...parts, value], level, limits);
  } catch (thrown) {
    // Run the ordinary encoder, which fails on the same value and puts its path in the error.
    checkSerializable(value, limits.depth);
    throw thrown;
  }
}

/** Writes the member as a `parts` tag. The last of `parts` is the whole value. */
function* writeParts(
  key: string,
  parts: unknown[],
  level: number,
  limits: Expansion,
): Steps<Buffer[]> {
  /** The index of each part that has been written. */
  const indexes = new Map<unknown, number>();
  const check = createExpansionCheck(limits);
  const output = createOutput();
  const pass: Pass = {
    isReference: (part) => indexes.has(part),
    dedupe: (part, convert) =>
      indexes.has(part) ? { [TAG_KEY]: ['part', indexes.get(part)] } : convert(),
    onJson: (json, depthLeft) => check.add(json, limits.depth - depthLeft),
    onClosed: (_, depthLeft) => check.add(null, limits.depth - depthLeft),
    output,
  };
  pass.dedupe.folding = limits.folding;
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

/** Writes each member on its own line, with commas between them. */
function* writeMembers(
  pass: Pass,
  { values, keys }: Members,
  level: number,
  depthLeft: number,
): Steps {
  let batch: unknown[] = [];
  let batchSize = 0;
  let written = 0;

  function writeBatch(): void {
    if (batch.length === 0) return;
    const convert = (): unknown[] =>
      batch.map((value) => {
        const json = toJson(value, depthLeft, pass.dedupe);
        pass.onJson?.(json, depthLeft);
        return json;
      });
    const text = indentedMembers(() => {
      const json = convert();
      if (!pass.output) return [];
      return keys ? Object.fromEntries(json.map((each, at) => [keys[written + at], each])) : json;
    }, level);
    pass.output?.add(written > 0 ? `,${text}` : text);
    written += batch.length;
    [batch, batchSize] = [[], 0];
  }

  for (const value of values) {
    const size = estimateSize(value, CHARACTERS_PER_STEP, pass.isReference);
    if (size > CHARACTERS_PER_STEP && canSplit(value)) {
      writeBatch();
      const label = keys ? `${JSON.stringify(keys[written])}: ` : '';
      pass.output?.add(`${written++ > 0 ? ',' : ''}${lineAt(level)}${label}`);
      yield;
      yield* writeContainer(pass, value, level, depthLeft);
    } else {
      batch.push(value);
      if ((batchSize += size) > CHARACTERS_PER_STEP) yield writeBatch();
    }
  }
  writeBatch();
}

/** A Record with a custom codec cannot be split, because the codec needs the whole instance. */
function canSplit(value: unknown): value is object {
  if (!isObject(value) || kindOf(value) === 'leaf') return false;
  const type = registry.byPrototype.get(Object.getPrototypeOf(value) as object);
  return !type || !!type.isByFields;
}

function* writeContainer(pass: Pass, container: object, level: number, depthLeft: number): Steps {
  if (depthLeft < 1) throw new Error('nested deeper than the limit');
  const kind = kindOf(container);
  const hasNullPrototype = kind === 'object' && !Object.getPrototypeOf(container);
  const isPlain = kind === 'object' && !hasNullPrototype && !(TAG_KEY in container);
  const folded = isPlain ? pass.dedupe.folding?.fold(container as PlainObject) : undefined;
  if (kind === 'array') {
    pass.output?.add('[');
    yield* writeMembers(pass, { values: container as unknown[] }, level + 1, depthLeft - 1);
    pass.output?.add(`${lineAt(level)}]`);
  } else if (isPlain && !folded) {
    const keys = Object.keys(container);
    pass.output?.add('{');
    yield* writeMembers(
      pass,
      { keys, values: valuesAt(container, keys) },
      level + 1,
      depthLeft - 1,
    );
    pass.output?.add(`${lineAt(level)}}`);
  } else {
    pass.output?.add(openTag(level));
    const values = folded
      ? [FOLDED_TAG, ...Object.entries(folded).flat()]
      : partsOfTag(container, hasNullPrototype);
    yield* writeMembers(pass, { values }, level + 2, depthLeft - 1);
    pass.output?.add(closeTag(level));
  }
  pass.onClosed(container, depthLeft);
}

function* valuesAt(object: object, keys: readonly string[]): Iterable<unknown> {
  for (const key of keys) yield (object as PlainObject)[key];
}

/** Yields the items that encode.ts would put in a collection's tag, one at a time. */
function* partsOfTag(collection: object, hasNullPrototype: boolean): Iterable<unknown> {
  const kind = kindOf(collection);
  const type = registry.byPrototype.get(Object.getPrototypeOf(collection) as object);
  if (type) return yield* ['Record', type.name, type.encode(collection as AnyMap)];
  yield hasNullPrototype ? 'bare' : kind === 'Record' ? 'Map' : kind;
  if (!isMapKind(kind)) return yield* collection as Iterable<unknown>;
  const entries = kind === 'object' ? Object.entries(collection) : collection;
  for (const entry of entries as Iterable<unknown[]>) yield* entry;
}

/** The members of the array or object that `makeJson` gives, indented to `level`, without brackets. */
export function indentedMembers(makeJson: () => unknown, level: number): string {
  // Wrap the value in arrays until it is `level` deep, so that `JSON.stringify` does the indenting.
  // `start` and `end` count the characters to cut off at each end afterwards.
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

/**
 * Matches a tag of up to three short values. It cannot match inside a string, because JSON strings
 * contain no raw line breaks.
 */
const SHORT_TAG = /\{\n +"~": \[((?:\n +[^\s[{].{0,99}){1,3})\n +\]\n +\}/g;

/** Puts each short tag on one line, and writes dates as ISO strings instead of timestamps. */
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

/** Collects text into buffers that are large enough to be written to disk efficiently. */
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
