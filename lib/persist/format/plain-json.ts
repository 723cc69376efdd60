/** The format of `plain: true`: the value alone, as ordinary JSON. Reading also accepts comments. */
import { checkSerializable } from '../../codec/encode.js';
import { parseJson, scanJson } from '../../codec/parse-edited-json.js';
import type { Steps } from '../../codec/pretty-print.js';
import { CommError } from '../../errors.js';
import { isPlainObject } from '../../values/container-kinds.js';
import { describe, formatPath } from '../../values/error-text.js';
import { join, LIMITS, PURGED, split, type Document, type Slices } from './document.js';
import type { EncodedSnapshot, SnapshotSpec } from './write-snapshot.js';

/** Each pattern matches strings too, so that it does not look inside them. */
const STRING = String.raw`"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"`;
const COMMENT = new RegExp(String.raw`${STRING}|//.*|/\*[^]*?\*/`, 'g');
const TRAILING_COMMA = new RegExp(String.raw`${STRING}|,(?=\s*[\]}])`, 'g');

/** Puts spaces in the place of each match, so that an error still has its line and column. */
const blankOut = (text: string, pattern: RegExp): string =>
  text.replace(pattern, (match) => (match[0] === '"' ? match : match.replace(/[^\r\n]/g, ' ')));

/**
 * `hasComments` is also true for a trailing comma.
 *
 * @throws DamagedFileError
 */
export function readPlain(text: string): { document: Document; hasComments: boolean } {
  const json = blankOut(blankOut(text, COMMENT), TRAILING_COMMA);
  // `JSON.parse` silently drops a key that is there twice.
  scanJson(json);
  const state = parseJson(json);
  return { document: state === null ? PURGED : { state, removed: [] }, hasComments: json !== text };
}

/** An `undefined` field passes, because it is as good as a missing field. */
function checkJson(value: unknown, keys: unknown[]): void {
  if (value === null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value))
    return;
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) checkJson(item, [...keys, index]);
  } else if (isPlainObject(value)) {
    for (const [key, field] of Object.entries(value))
      if (field !== undefined) checkJson(field, [...keys, key]);
  } else {
    const path = formatPath(keys);
    const reason = `${describe(value)} cannot be saved as plain JSON`;
    throw new CommError('SAVE_FAILED', path ? `${path}: ${reason}` : reason, { path });
  }
}

export function* encodePlain(document: Document, spec: SnapshotSpec): Steps<EncodedSnapshot> {
  const slices: Slices = new Map();
  for (const [key, value] of split(document.state)) {
    try {
      // This finds a cycle, on which `checkJson` would not end.
      checkSerializable(value, LIMITS.depth);
      if (value !== undefined) checkJson(value, []);
      slices.set(key, value);
    } catch (thrown) {
      for (const older of spec.onUnserializable(key, thrown)) slices.set(key, older);
    }
    yield;
  }
  const state = join(slices);
  // An empty object would load as the defaults only if the value is an object.
  const json = document === PURGED && !spec.hasSlices ? null : state;
  const chunks = [Buffer.from(`${JSON.stringify(json ?? null, null, 2)}\n`)];
  return { chunks, document: { ...document, state } };
}
