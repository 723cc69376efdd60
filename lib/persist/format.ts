/** Stored format 1, which docs/saved-state.md describes. */
import { revive, UnknownType } from '../codec/decode.js';
import { stateToJson } from '../codec/encode.js';
import { Damage, decodeText, parseJson, scanJson } from '../codec/json-file.js';
import { stringify } from '../codec/json.js';
import { TAG_KEY } from '../codec/tags.js';
import { messageOf } from '../errors.js';
import { DEFAULT_LIMITS } from '../link/limits.js';
import { DEEPEST } from '../patch/diff.js';
import { isPlainObject } from '../values/kinds.js';

export const FORMAT = 1;

const LIMITS = { depth: DEEPEST, values: DEFAULT_LIMITS.messageBytes };

/** A state by its top-level keys. One that is no plain object is one slice, under `WHOLE`. */
export type Slices<Value = unknown> = Map<string, Value>;

export const WHOLE = TAG_KEY;

export function split(state: unknown): Slices {
  const hasKeys = isPlainObject(state) && Object.getPrototypeOf(state) && !(TAG_KEY in state);
  return new Map(hasKeys ? Object.entries(state) : [[WHOLE, state]]);
}

export const join = (slices: Slices): unknown =>
  slices.has(WHOLE) ? slices.get(WHOLE) : Object.fromEntries(slices);

/** A way down from the state to a key of its initial value, which the app has removed. */
export type Path = readonly string[];

export interface Header {
  version: number;
  removed: readonly Path[];
}

export interface Parsed extends Header {
  /** As JSON. */
  slices: Slices;
  /** Turns one of them into its value, in place. Throws a `Damage` or an `UnknownType`. */
  decode(json: unknown): unknown;
}

export const isVersion = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;

const isPath = (value: unknown): boolean =>
  Array.isArray(value) && value.every((key) => typeof key === 'string');

/**
 * @param isEdited has it look for a key that is there twice, which takes several times as long.
 * @throws Damage, or an Error if the format is a newer one.
 */
export function parseFile(bytes: Buffer, isEdited: boolean): Parsed {
  const text = decodeText(bytes);
  if (isEdited) scanJson(text);
  const json = parseJson(text);
  const wrong = (key: string, words: string): Damage =>
    new Damage(`expected "${key}" to be ${words}`, text, Math.max(0, text.indexOf(`"${key}"`)));

  const {
    format,
    version,
    state,
    removed = [],
    ...rest
  } = isPlainObject(json) ? json : { format: 0 };
  if (!isVersion(format) || format === 0) throw wrong('format', String(FORMAT));
  if (format > FORMAT) throw new Error(`its format, ${format}, is of a newer electron-redux-comm`);
  if (!isVersion(version)) throw wrong('version', 'a whole number');
  if (state === undefined) throw wrong('state', 'there');
  if (!Array.isArray(removed) || !removed.every(isPath)) throw wrong('removed', 'lists of keys');
  for (const stray of Object.keys(rest)) throw wrong(stray, 'inside of "state"');

  function decode(slice: unknown): unknown {
    try {
      return revive(slice, LIMITS.depth + 2, { maxValues: LIMITS.values });
    } catch (thrown) {
      throw thrown instanceof UnknownType ? thrown : locate(text, messageOf(thrown));
    }
  }
  return { version, removed, slices: split(state), decode };
}

/** Finds the tag that gives this error. */
function locate(text: string, problem: string): Damage {
  let offset: number | undefined;
  scanJson(text, (start, end) => {
    const source = text.slice(start, end);
    try {
      if (offset === undefined && /^\{\s*"~"/.test(source)) {
        revive(JSON.parse(source), DEEPEST, { parts: [], maxValues: LIMITS.values });
      }
    } catch (thrown) {
      if (messageOf(thrown) === problem) offset = start;
    }
  });
  return new Damage(problem, offset === undefined ? undefined : text, offset);
}

/** @throws CommError with the path of a part that cannot be saved. */
export const writeValue = (key: string, value: unknown): Buffer =>
  writeSlice(key, () => stateToJson(value, LIMITS));

export const isSameText = (a: unknown, b: unknown): boolean =>
  writeValue(WHOLE, a).equals(writeValue(WHOLE, b));

/** The text of a slice, with its key, indented for its place in the file. */
export function writeSlice(key: string, makeJson: () => unknown): Buffer {
  const text = stringify(() => (key === WHOLE ? [makeJson()] : [[makeJson()]]), 2);
  const value =
    key === WHOLE
      ? text.slice('[\n  '.length, -2)
      : text.slice('[\n  [\n    '.length, -'\n  ]\n]'.length);
  const start = key === WHOLE ? '' : `\n    ${JSON.stringify(key)}: `;
  return Buffer.concat([Buffer.from(start), Buffer.from(tidyTags(value))]);
}

/** A tag of up to three short values. No string has a line break in it, so none can match. */
const SHORT_TAG = /\{\n +"~": \[((?:\n +[^\s[{].{0,99}){1,3})\n +\]\n +\}/g;

/** Puts each on one line, and writes dates as people do. */
function tidyTags(text: string): string {
  if (!text.includes('~": [')) return text;
  return text.replace(SHORT_TAG, (_, lines: string) => {
    const items = lines.trim().split(/\n +/);
    const date = items[0] === '"Date",' && new Date(Number(items[1])).toJSON();
    return `{ "~": [${date ? `"Date", "${date}"` : items.join(' ')}] }`;
  });
}

export function writeFile({ version, removed }: Header, slices: Slices<Buffer>): Buffer {
  const paths = removed.length > 0 ? `  "removed": ${JSON.stringify(removed)},\n` : '';
  const head = `{\n  "format": ${FORMAT},\n  "version": ${version},\n${paths}  "state": `;
  const [open, close] = slices.has(WHOLE) ? ['', ''] : ['{', '\n  }'];
  const comma = Buffer.from(',');
  const body = [...slices.values()].flatMap((text) => [comma, text]).slice(1);
  return Buffer.concat([Buffer.from(head + open), ...body, Buffer.from(`${close}\n}\n`)]);
}
