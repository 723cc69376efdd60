/**
 * Bytes that travel beside a message's text, and so need no base64. Only calls and streams use this.
 *
 * The encoder copies each large binary value into blocks, and writes `{ at, length }` in place of its
 * base64: the value is `length` bytes long, and starts with the message's block number `at`.
 *
 * The preload uses this file, so it imports nothing.
 */

/** Each block has a buffer of its own, because Electron's IPC sends the whole buffer of a view. */
export type Blocks = readonly Uint8Array<ArrayBuffer>[];

export interface BlockReference {
  at: number;
  length: number;
}

export const BLOCK_SIZE = 2 ** 20;

/** A smaller value stays in the text, where it can share an envelope with other messages. */
export const MIN_BYTES_BESIDE = 1024;

/** A tiny block counts for the memory that it uses. */
export const sizeOfBlocks = (blocks: Blocks = []): number =>
  blocks.reduce((size, { length }) => size + Math.max(length, 128), 0);

export function isBlock(value: unknown): value is Blocks[number] {
  if (!ArrayBuffer.isView(value) || (value as Uint8Array)[Symbol.toStringTag] !== 'Uint8Array')
    return false;
  return value.byteLength === value.buffer.byteLength && value.byteLength <= BLOCK_SIZE;
}

/** Adds a copy of the bytes, so that the sender may change them afterwards. */
export function addBlocks(blocks: Blocks[number][], bytes: Uint8Array): BlockReference {
  const at = blocks.length;
  for (let start = 0; start < bytes.length; start += BLOCK_SIZE)
    blocks.push(bytes.slice(start, start + BLOCK_SIZE));
  return { at, length: bytes.length };
}

/**
 * Returns the function that gives the bytes of a reference. Each block works once. Otherwise a
 * malicious sender could make the receiver allocate one large value many times.
 */
export function createBlockReader(
  blocks: Blocks,
): (reference: BlockReference) => Uint8Array<ArrayBuffer> {
  const unused: (Blocks[number] | undefined)[] = [...blocks];
  return ({ at, length }) => {
    const parts: Blocks[number][] = [];
    let size = 0;
    for (
      let part;
      Number.isInteger(at) && size < length && (part = unused[at]);
      size += part.length
    ) {
      parts.push(part);
      unused[at++] = undefined;
    }
    if (size !== length) throw new Error('the bytes of a value are missing');
    if (parts.length === 1) return parts[0]!;
    const bytes = new Uint8Array(size);
    parts.reduce((start, part) => (bytes.set(part, start), start + part.length), 0);
    return bytes;
  };
}

/** This cannot match inside one of the app's strings, because quotes are escaped there. */
const REFERENCE = /\{"~":\["bytes","(\w+)",\{"at":(\d+),"length":(\d+)\}\]\}/g;

/** Replaces each binary value that has a reference by the JSON that `replace` returns. */
export const replaceReferences = (
  text: string,
  replace: (className: string, reference: BlockReference) => string,
): string =>
  text.replace(REFERENCE, (_, className: string, at, length) =>
    replace(className, { at: Number(at), length: Number(length) }),
  );
