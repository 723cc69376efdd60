/** Reads the JSON file, in formats 1 to 3. docs/reference/saved-state.md describes them. */
import { revive, type DecodeContext } from '../../codec/decode.js';
import { DamagedFileError, scanJson } from '../../codec/parse-edited-json.js';
import { messageOf } from '../../errors.js';
import { MAX_VALUE_DEPTH } from '../../patch/diff.js';
import { UNDO_FOLDING } from '../../patch/undo-steps.js';
import { isPlainObject } from '../../values/container-kinds.js';
import { join, LIMITS, split, WHOLE, type Document, type Slices } from './document.js';
import { standIn } from './placeholders.js';
import { NEWEST_FORMAT, storedSlice, type EncodedSlice } from './write-snapshot.js';

export interface Snapshot {
  version: number;
  document: Document;
  /** The slices that the app does not list. They are saved again with the text that they had. */
  unlisted: Slices<EncodedSlice>;
}

export type DecodeHooks = Pick<DecodeContext, 'standIn' | 'onRepeat'>;

/** The value of an unlisted slice that cannot be decoded. Only its text is of any use. */
export class Unreadable {}

export const isVersion = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;

const isPath = (value: unknown): boolean =>
  Array.isArray(value) && value.every((key) => typeof key === 'string');

/** Whether this is the JSON of a snapshot, rather than that of some other program. */
export const isSnapshot = (json: unknown): boolean =>
  isPlainObject(json) && isVersion(json.format) && 'state' in json;

/**
 * @param json is `text`, parsed. It is changed in place, so the caller must not use it afterwards.
 * @throws Damage, or an Error if the format is a newer one.
 */
export function readSnapshot(
  text: string,
  json: unknown,
  isListed: (key: string) => boolean,
  hooks: DecodeHooks,
): Snapshot {
  const { version, state, removed } = checkFields(text, json);
  // Most states have no tag, and need no second pass. An editor may have escaped the tag's key.
  const hasTags = text.includes('~"') || /\\u007e/i.test(text);
  const context = { maxValues: LIMITS.values, folding: UNDO_FOLDING, ...hooks };
  const decode = (slice: unknown): unknown =>
    hasTags ? revive(slice, LIMITS.depth + 2, context) : slice;

  const slices = split(state);
  const unlisted: Slices<EncodedSlice> = new Map();
  for (const [key, slice] of slices) {
    const stored = key === WHOLE || isListed(key) ? undefined : storedSlice(key, slice);
    try {
      slices.set(key, decode(slice));
    } catch (thrown) {
      if (!stored) throw locate(text, messageOf(thrown));
      slices.set(key, new Unreadable());
    }
    if (stored) unlisted.set(key, { ...stored, value: slices.get(key) });
  }
  return { version, document: { state: join(slices), removed }, unlisted };
}

function checkFields(text: string, json: unknown): Document & { version: number } {
  const wrong = (key: string, words: string): DamagedFileError =>
    new DamagedFileError(
      `expected "${key}" to be ${words}`,
      text,
      Math.max(0, text.indexOf(`"${key}"`)),
    );
  const {
    format,
    version,
    state,
    removed = [],
    ...rest
  } = isPlainObject(json) ? json : { format: 0 };

  if (!isVersion(format) || format === 0) throw wrong('format', '1, 2 or 3');
  if (format > NEWEST_FORMAT) {
    throw new Error(`its format, ${format}, is of a newer electron-redux-comm`);
  }
  if (!isVersion(version)) throw wrong('version', 'a whole number');
  if (state === undefined) throw wrong('state', 'there');
  if (!Array.isArray(removed) || !removed.every(isPath)) throw wrong('removed', 'lists of keys');
  for (const stray of Object.keys(rest)) throw wrong(stray, 'inside of "state"');
  return { version, state, removed };
}

/** Finds the tag that gives this error. */
function locate(text: string, problem: string): DamagedFileError {
  let offset: number | undefined;
  scanJson(text, (start, end) => {
    const source = text.slice(start, end);
    try {
      if (offset === undefined && /^\{\s*"~"/.test(source)) {
        revive(JSON.parse(source), MAX_VALUE_DEPTH, {
          parts: [],
          maxValues: LIMITS.values,
          folding: UNDO_FOLDING,
          standIn,
        });
      }
    } catch (thrown) {
      if (messageOf(thrown) === problem) offset = start;
    }
  });
  return new DamagedFileError(problem, offset === undefined ? undefined : text, offset);
}
