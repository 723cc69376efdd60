/**
 * Wrappers of `JSON.stringify` and `JSON.parse` that are faster for large binary values.
 *
 * The built-in functions would each scan and copy the whole base64 string. So while they run, a
 * large value is held in a side list, and the JSON has its index in that list instead. The final
 * text is ordinary JSON, with the base64 in place.
 */
import { CHUNK, fromBase64, toBase64 } from './base64.js';

const pendingBytes: Uint8Array[] = [];
let pendingBase64: (string | undefined)[] = [];

/**
 * These patterns cannot match inside one of the app's strings, because quotes are escaped there.
 */
const BYTES_INDEX = /(?<=\{\s*"~": ?\[\s*"bytes",\s*"\w+",\s*)(\d+)/;
const BASE64_START = /\{"~":\["bytes","\w+","/g;

/** The JSON for some bytes: base64 if they are few, else an index that `stringify` replaces. */
export const bytesToJson = (bytes: Uint8Array): string | number =>
  bytes.length > CHUNK ? pendingBytes.push(bytes) - 1 : toBase64(bytes);

/** Stringifies the result of `makeJson`, which may call `bytesToJson`. */
export function stringify(makeJson: () => unknown, indent?: number): string {
  const start = pendingBytes.length;
  try {
    const text = JSON.stringify(makeJson(), null, indent);
    if (pendingBytes.length === start) return text;
    return text
      .split(BYTES_INDEX)
      .reduce(
        (all, part, at) => all + (at % 2 ? `"${toBase64(pendingBytes[Number(part)]!)}"` : part),
      );
  } finally {
    if (pendingBytes.length > start) pendingBytes.length = start;
  }
}

/** The reverse of `bytesToJson`. An index is valid only inside the callback of `parse`. */
export function bytesFromJson(json: unknown): Uint8Array<ArrayBuffer> {
  if (typeof json !== 'number') return fromBase64(json);
  const base64 = pendingBase64[json];
  // Each index works once. Otherwise a malicious sender could repeat an index, to make the receiver
  // allocate one large value many times.
  if (base64) pendingBase64[json] = undefined;
  return fromBase64(base64);
}

/** Parses a text and passes the JSON to `read`, which may call `bytesFromJson`. */
export function parse<Result>(text: string, read: (json: unknown) => Result): Result {
  if (text.length <= CHUNK || !text.includes('~":["bytes"')) return read(JSON.parse(text));
  const outer = pendingBase64;
  pendingBase64 = [];
  try {
    let [rest, copied] = ['', 0];
    for (BASE64_START.lastIndex = 0; BASE64_START.test(text);) {
      const start = BASE64_START.lastIndex;
      const end = text.indexOf('"', start);
      if (end - start <= CHUNK) continue;
      rest += text.slice(copied, start - 1) + (pendingBase64.push(text.slice(start, end)) - 1);
      BASE64_START.lastIndex = copied = end + 1;
    }
    return read(JSON.parse(rest + text.slice(copied)));
  } finally {
    pendingBase64 = outer;
  }
}
