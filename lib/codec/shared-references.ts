/**
 * Encodes a value that references the same object from several places, as an undo history does.
 *
 * Each shared object is written once, as an item of a `parts` tag. Every reference to it becomes a
 * `part` tag with that item's index. The last item is the whole value. For `{ a: row, b: row }`:
 *
 *     {"~": ["parts", {"id": 1}, {"a": {"~": ["part", 0]}, "b": {"~": ["part", 0]}}]}
 */
import { CommError } from '../errors.js';
import { isObject, type PlainObject } from '../values/container-kinds.js';
import { TAG_KEY, type Tagged } from './tags.js';

/** Strings of at least this length are shared too. A shorter one is cheaper to write again. */
export const MIN_SHARED_STRING_LENGTH = 1024;

const REFERENCE_LENGTH = '{"~":["part",0]}'.length;

/**
 * Called by the encoder for each occurrence of an object or long string. Returns the JSON for that
 * occurrence: either a reference, or the result of `convert`, which encodes the value itself.
 */
export interface Dedupe {
  (value: unknown, convert: () => unknown): unknown;
  folding?: Folding;
}

/** Writes a large undo history as its present state and patches: see `patch/undo-steps.ts`. */
export interface Folding {
  /** `undefined` if the object is not such a history. The result is the same at each call. */
  fold(object: PlainObject): PlainObject | undefined;
  /** `onShared` gets the values that have parts in common. */
  unfold(folded: PlainObject, onShared?: (value: unknown) => void): PlainObject;
}

/**
 * Runs the encoder `toJson` once to find the shared values. If there are any, runs it again to
 * write them as parts.
 */
export function withSharedReferences(
  toJson: (dedupe: Dedupe) => unknown,
  limits: Expansion,
): unknown {
  const seen = new Set<unknown>();
  const repeated = new Map<unknown, Tagged | undefined>();
  const json = toJson((value, convert) => {
    if (seen.has(value)) return void repeated.set(value, undefined);
    // Mark the value as seen only after converting it, so that a cycle still fails in the encoder
    // and is not mistaken for a shared reference.
    const converted = convert();
    seen.add(value);
    return converted;
  });
  if (repeated.size === 0) return json;

  const parts: unknown[] = [];
  const whole = toJson((value, convert) => {
    if (!repeated.has(value)) return convert();
    if (!repeated.get(value))
      repeated.set(value, { [TAG_KEY]: ['part', parts.push(convert()) - 1] });
    return repeated.get(value);
  });
  parts.push(whole);
  checkExpansion(parts, limits);
  return { [TAG_KEY]: ['parts', ...parts] };
}

/** Limits on the size of a value once all its shared references are expanded. */
export interface Expansion {
  depth: number;
  /** The most values allowed. A shared value counts in full for each reference to it. */
  values: number;
  /** Set for an untrusted sender: how many times its own length the value may expand to. */
  ratio?: number;
  /** Set only for main's own state, because the work of unfolding has no limit. */
  folding?: Folding;
}

export const expansionRatioError = (ratio: number): CommError =>
  new CommError(
    'LIMIT_EXCEEDED',
    `with its references expanded, a restricted window's message would grow more than ${ratio} times`,
  );

export const expansionLimitError = (): CommError =>
  new CommError(
    'LIMIT_EXCEEDED',
    'with its shared references expanded, a value would have more parts than messageBytes allows',
  );

/**
 * Throws if the parts expand beyond the limits. This prevents a "billion laughs" attack: if each
 * part references the previous one twice, a short text gives a value too large to traverse.
 */
export function checkExpansion(parts: readonly unknown[], limits: Expansion): void {
  const check = createExpansionCheck(limits);
  for (const part of parts) {
    check.add(part, 0);
    check.endPart();
  }
  if (limits.ratio !== undefined) checkRatio(parts, limits.ratio);
}

/**
 * Counts characters as well as values, because a repeated string is as costly to a reducer as a
 * repeated object. Every part counts, because the decoder also builds the parts that nothing uses.
 */
function checkRatio(parts: readonly unknown[], ratio: number): void {
  const expandedLengths: number[] = [];
  let written = 0;

  function lengthOf(json: unknown): number {
    const own = typeof json === 'string' ? json.length + 2 : 2;
    written += own;
    if (!isObject(json)) return own;
    const tagged = (json as Tagged)[TAG_KEY];
    if (Array.isArray(tagged) && tagged[0] === 'part') {
      written += REFERENCE_LENGTH;
      return expandedLengths[tagged[1] as number]!;
    }
    const items = Array.isArray(json) ? json : Object.entries(json).flat();
    return items.reduce((sum: number, item) => sum + lengthOf(item), own);
  }

  for (const part of parts) expandedLengths.push(lengthOf(part));
  const expanded = expandedLengths.reduce((sum, length) => sum + length, 0);
  if (expanded > ratio * written) throw expansionRatioError(ratio);
}

/** An incremental `checkExpansion`, for parts that are encoded a piece at a time. */
export interface ExpansionCheck {
  /** Counts a piece of the current part, which lies `level` containers deep in that part. */
  add(json: unknown, level: number): void;
  /** @throws CommError if the part is over a limit. */
  endPart(): void;
}

export function createExpansionCheck(limits: Expansion): ExpansionCheck {
  const partSizes: Expansion[] = [];
  let values = 0;
  let depth = 0;

  function depthOf(json: unknown, depthLeft: number): number {
    values++;
    if (!isObject(json)) return 0;
    if (depthLeft < 0) return Infinity;
    const tagged: unknown = (json as Tagged)[TAG_KEY];
    const items: unknown[] = Array.isArray(tagged) ? tagged : Object.values(json);
    if (items === tagged && (items[0] === 'part' || items[0] === 'parts')) {
      const partSize = items[0] === 'part' && typeof items[1] === 'number' && partSizes[items[1]];
      if (!partSize) throw new Error('a part is malformed');
      values += partSize.values;
      return partSize.depth;
    }
    return (
      1 +
      items.reduce((deepest: number, item) => Math.max(deepest, depthOf(item, depthLeft - 1)), 0)
    );
  }

  return {
    add(json, level) {
      depth = Math.max(depth, level + depthOf(json, limits.depth - level));
    },
    endPart() {
      if (values > limits.values) throw expansionLimitError();
      // Allow one extra level, because a tag adds nesting even for a primitive such as `undefined`.
      if (depth > limits.depth + 1) {
        throw new CommError('LIMIT_EXCEEDED', 'a value is nested deeper than the limit');
      }
      partSizes.push({ values, depth });
      values = depth = 0;
    },
  };
}
