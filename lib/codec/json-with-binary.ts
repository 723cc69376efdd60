/**
 * `JSON.stringify` and `JSON.parse` would each scan and copy the base64 of a large binary value. So
 * that is set aside while they work, and an index stands in its place. The text is plain JSON.
 */
import { CHUNK, fromBase64, toBase64 } from './base64.js';

const toWrite: Uint8Array[] = [];
let toRead: (string | undefined)[] = [];

/** Users' text cannot match these, since its quotes are escaped. */
const INDEX = /(?<=\{\s*"~": ?\[\s*"bytes",\s*"\w+",\s*)(\d+)/;
const BASE64_START = /\{"~":\["bytes","\w+","/g;

/** What stands for these bytes in the JSON that is made for `stringify`. */
export const bytesToJson = (bytes: Uint8Array): string | number =>
  bytes.length > CHUNK ? toWrite.push(bytes) - 1 : toBase64(bytes);

export function stringify(makeJson: () => unknown, indent?: number): string {
  const start = toWrite.length;
  try {
    const text = JSON.stringify(makeJson(), null, indent);
    if (toWrite.length === start) return text;
    return text
      .split(INDEX)
      .reduce((all, part, at) => all + (at % 2 ? `"${toBase64(toWrite[Number(part)]!)}"` : part));
  } finally {
    if (toWrite.length > start) toWrite.length = start;
  }
}

/** The bytes that this stands for, in the JSON that `parse` has given. */
export function bytesFromJson(json: unknown): Uint8Array<ArrayBuffer> {
  if (typeof json !== 'number') return fromBase64(json);
  const base64 = toRead[json];
  // A sender could write an index itself, to have one value copied again and again.
  if (base64) toRead[json] = undefined;
  return fromBase64(base64);
}

export function parse<Result>(text: string, read: (json: unknown) => Result): Result {
  if (text.length <= CHUNK || !text.includes('~":["bytes"')) return read(JSON.parse(text));
  const outer = toRead;
  toRead = [];
  try {
    let [rest, copied] = ['', 0];
    for (BASE64_START.lastIndex = 0; BASE64_START.test(text);) {
      const start = BASE64_START.lastIndex;
      const end = text.indexOf('"', start);
      if (end - start <= CHUNK) continue;
      rest += text.slice(copied, start - 1) + (toRead.push(text.slice(start, end)) - 1);
      BASE64_START.lastIndex = copied = end + 1;
    }
    return read(JSON.parse(rest + text.slice(copied)));
  } finally {
    toRead = outer;
  }
}
