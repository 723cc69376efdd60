/**
 * A state may hold one value in many places, as an undo history does. Each such value is written
 * once, as a part of a `parts` tag, and a `part` tag stands in its places. The last part is the whole.
 */
import { CommError } from '../errors.js';
import { isObject } from '../values/container-kinds.js';
import { TAG_KEY, type Tagged } from './tags.js';

/** A shorter string costs less to repeat than to look up. */
export const LONG_TEXT = 1024;

/** Gives the JSON for one place of a value. `convert` makes that of the value itself. */
export type Place = (value: unknown, convert: () => unknown) => unknown;

/** The JSON of a value whose every object and long string `toJson` passes through a `Place`. */
export function withoutRepeats(toJson: (place: Place) => unknown, limits: Expansion): unknown {
  const seen = new Set<unknown>();
  const repeated = new Map<unknown, Tagged | undefined>();
  const json = toJson((value, convert) => {
    if (seen.has(value)) return void repeated.set(value, undefined);
    // Only afterwards, so that a cycle is no repeat.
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

export interface Expansion {
  depth: number;
  /** How many values there may be, with each repeat counted in full. */
  values: number;
}

export const expandsTooFar = (): CommError =>
  new CommError(
    'LIMIT_EXCEEDED',
    'with its repeats written out, a value would have more parts than messageBytes allows',
  );

/** A few parts that each use the last one twice could keep any reader of the value busy for ever. */
export function checkExpansion(parts: readonly unknown[], limits: Expansion): void {
  const check = createExpansionCheck(limits);
  for (const part of parts) {
    check.add(part, 0);
    check.endPart();
  }
}

/** `checkExpansion` for parts that come a piece at a time. */
export interface ExpansionCheck {
  /** Counts a piece of the current part, which lies `level` containers deep in that part. */
  add(json: unknown, level: number): void;
  /** @throws CommError if the part is over a limit. */
  endPart(): void;
}

export function createExpansionCheck(limits: Expansion): ExpansionCheck {
  const measures: Expansion[] = [];
  let values = 0;
  let depth = 0;

  function depthOf(json: unknown, room: number): number {
    values++;
    if (!isObject(json)) return 0;
    if (room < 0) return Infinity;
    const tagged: unknown = (json as Tagged)[TAG_KEY];
    const items: unknown[] = Array.isArray(tagged) ? tagged : Object.values(json);
    if (items === tagged && (items[0] === 'part' || items[0] === 'parts')) {
      const measure = items[0] === 'part' && typeof items[1] === 'number' && measures[items[1]];
      if (!measure) throw new Error('a part is malformed');
      values += measure.values;
      return measure.depth;
    }
    return 1 + items.reduce((most: number, item) => Math.max(most, depthOf(item, room - 1)), 0);
  }

  return {
    add(json, level) {
      depth = Math.max(depth, level + depthOf(json, limits.depth - level));
    },
    endPart() {
      if (values > limits.values) throw expandsTooFar();
      // A tag such as that of `undefined` is one level more than its value.
      if (depth > limits.depth + 1) {
        throw new CommError('LIMIT_EXCEEDED', 'a value is nested deeper than the limit');
      }
      measures.push({ values, depth });
      values = depth = 0;
    },
  };
}
