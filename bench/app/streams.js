// Streams from main to a page: the items, and the page's side of the work.

export const CHUNK = 2 ** 20;

let chunk;

/** One buffer is used again, so that neither side is timed for making its data. */
export function chunkAt(index) {
  chunk ??= new Uint8Array(CHUNK).map(() => Math.random() * 256);
  chunk[0] = chunk[CHUNK - 1] = index;
  return chunk;
}

export const lineAt = (index) => ({ index, text: 'A line of a build log' });

export function checkChunk(bytes, index) {
  if (bytes.length !== CHUNK || bytes[0] !== index % 256 || bytes.at(-1) !== index % 256)
    throw new Error('A chunk is wrong.');
}

export function checkLine(line, index) {
  if (line.index !== index) throw new Error('A line is out of order.');
}
