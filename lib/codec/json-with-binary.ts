/**
 * Wrappers of `JSON.stringify` and `JSON.parse` that are faster for large binary values.
 *
 * The built-in functions would each scan and copy the whole base64 string. So while they run, a
 * large value is held in a side list, and the JSON has its index in that list instead. The final
 * text is ordinary JSON, with the base64 in place. In a call, it can have a reference to blocks instead.
 */
import { CHUNK, fromBase64, toBase64 } from './base64.js';
import {
  addBlocks,
  createBlockReader,
  MIN_BYTES_BESIDE,
  replaceReferences,
  type BlockReference,
  type Blocks,
} from './blocks.js';
import { isObject } from '../values/container-kinds.js';

const pendingBytes: Uint8Array[] = [];
let pendingBase64: (string | undefined)[] = [];
/** A binary value of this length or more is held in `pendingBytes`. */
let minPendingLength = CHUNK + 1;
let readBlocks: ReturnType<typeof createBlockReader> | undefined;

/**
 * These patterns cannot match inside one of the app's strings, because quotes are escaped there.
 */
const BYTES_INDEX = /(?<=\{\s*"~": ?\[\s*"bytes",\s*"\w+",\s*)(\d+)/;
const BASE64_START = /\{"~":\["bytes","\w+","/g;

/** The JSON for some bytes: base64 if they are few, else an index that `stringify` replaces. */
export const bytesToJson = (bytes: Uint8Array): string | number =>
  bytes.length >= minPendingLength ? pendingBytes.push(bytes) - 1 : toBase64(bytes);

/**
 * Stringifies the result of `makeJson`, which may call `bytesToJson`.
 *
 * @param blocks gets the large binary values, which then stay out of the text.
 */
export function stringify(
  makeJson: () => unknown,
  indent?: number,
  blocks?: Blocks[number][],
): string {
  const [start, outerLength] = [pendingBytes.length, minPendingLength];
  minPendingLength = blocks ? MIN_BYTES_BESIDE : CHUNK + 1;
  try {
    const text = JSON.stringify(makeJson(), null, indent);
    if (pendingBytes.length === start) return text;
    const write = (bytes: Uint8Array): string =>
      blocks ? JSON.stringify(addBlocks(blocks, bytes)) : `"${toBase64(bytes)}"`;
    return text
      .split(BYTES_INDEX)
      .reduce((all, part, at) => all + (at % 2 ? write(pendingBytes[Number(part)]!) : part));
  } finally {
    minPendingLength = outerLength;
    if (pendingBytes.length > start) pendingBytes.length = start;
  }
}

/** Runs `decode`, whose text may refer to these blocks. */
export function withBlocks<Result>(blocks: Blocks | undefined, decode: () => Result): Result {
  if (!blocks) return decode();
  const outer = readBlocks;
  readBlocks = createBlockReader(blocks);
  try {
    return decode();
  } finally {
    readBlocks = outer;
  }
}

/** The text with its blocks as base64. A reference that is malformed stays, and its receiver refuses it. */
export function inlineBlocks(text: string, blocks: Blocks): string {
  const read = createBlockReader(blocks);
  try {
    return replaceReferences(
      text,
      (className, reference) => `{"~":["bytes","${className}","${toBase64(read(reference))}"]}`,
    );
  } catch {
    return text;
  }
}

/** The reverse of `bytesToJson`. An index is valid only inside the callback of `parse`. */
export function bytesFromJson(json: unknown): Uint8Array<ArrayBuffer> {
  if (isObject(json) && readBlocks) return readBlocks(json as BlockReference);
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
