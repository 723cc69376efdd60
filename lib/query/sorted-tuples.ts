/**
 * A sorted list of tuples that stays fast at millions of entries. It can also count the tuples before
 * a point and read from any position, which `total` and `offset` need. The sorted collections on npm
 * cannot do both without a scan.
 *
 * The list is cut into chunks, so an insertion moves only one chunk's entries. A chunk holds the values
 * of its tuples in one flat array, which takes under half the memory of an array for each tuple.
 */
import type { SortValue } from '../filter/value-order.js';
import type { Steps } from '../link/background.js';

/** The last value of a tuple is unique. */
export type Tuple = readonly SortValue[];
export type Compare = (a: Tuple, b: Tuple) => number;

export interface SortedTuples {
  size(): number;
  /** How many tuples pass the test. The test must pass for a start of the list, and fail for the rest. */
  countWhile(test: (tuple: Tuple) => boolean): number;
  slice(start: number, end: number): Tuple[];
  add(tuple: Tuple): void;
  remove(tuple: Tuple): void;
}

/** A chunk starts with this many tuples, and is split at twice as many. */
const CHUNK_SIZE = 128;

/** The first index below `count` that fails the test, or else `count`. */
export function bisect(count: number, test: (index: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function* buildSortedTuples(
  unsorted: Tuple[],
  width: number,
  compare: Compare,
): Steps<SortedTuples> {
  const tuples = yield* mergeSort(unsorted, compare);
  const chunks: SortValue[][] = [];
  for (let start = 0; start < tuples.length; start += CHUNK_SIZE) {
    yield void chunks.push(([] as SortValue[]).concat(...tuples.slice(start, start + CHUNK_SIZE)));
  }
  return fromChunks(chunks, width, compare);
}

/** `Array.prototype.sort` cannot be interrupted, so it sorts only the short runs that are then merged. */
function* mergeSort(tuples: Tuple[], compare: Compare): Steps<Tuple[]> {
  const { length } = tuples;
  let from = new Array<Tuple>(length);
  for (let start = 0; start < length; start += CHUNK_SIZE) {
    const run = tuples.slice(start, start + CHUNK_SIZE).sort(compare);
    yield run.forEach((tuple, at) => (from[start + at] = tuple));
  }
  let to = tuples;
  for (let run = CHUNK_SIZE; run < length; run *= 2, [from, to] = [to, from]) {
    for (let start = 0; start < length; start += 2 * run) {
      const [middle, end] = [Math.min(start + run, length), Math.min(start + 2 * run, length)];
      for (let at = start, left = start, right = middle; at < end; at++) {
        const isLeft = left < middle && (right === end || compare(from[left]!, from[right]!) <= 0);
        to[at] = from[isLeft ? left++ : right++]!;
        if (at % 1024 === 0) yield;
      }
    }
  }
  return from;
}

function fromChunks(chunks: SortValue[][], width: number, compare: Compare): SortedTuples {
  /** The position of each chunk's first tuple, and then the size. A change shortens it to what still holds. */
  const starts = [0];
  /** A search copies each tuple that it tests into this array, and so allocates nothing. */
  const probe: SortValue[] = Array.from({ length: width }, () => null);

  const tupleIn = (chunk: SortValue[], index: number): Tuple =>
    chunk.slice(index * width, (index + 1) * width);

  function startOf(chunkIndex: number): number {
    for (let at = starts.length; at <= chunkIndex; at++) {
      starts.push(starts[at - 1]! + chunks[at - 1]!.length / width);
    }
    return starts[chunkIndex]!;
  }

  /** The place of the first tuple that fails the test, or else the end of the last chunk. */
  function locate(test: (tuple: Tuple) => boolean): [chunkIndex: number, index: number] {
    const passesAt = (chunk: SortValue[], start: number): boolean => {
      for (let column = 0; column < width; column++) probe[column] = chunk[start + column]!;
      return test(probe);
    };
    const chunkIndex = bisect(chunks.length - 1, (at) =>
      passesAt(chunks[at]!, chunks[at]!.length - width),
    );
    const chunk = chunks[chunkIndex] ?? [];
    return [chunkIndex, bisect(chunk.length / width, (at) => passesAt(chunk, at * width))];
  }

  /** If the app has changed a row in place, its tuple is not where its values say. */
  function locateForRemoval(tuple: Tuple): [chunkIndex: number, index: number] | undefined {
    const id = tuple[width - 1];
    const [expectedChunk, expectedIndex] = locate((other) => compare(other, tuple) < 0);
    if (chunks[expectedChunk]?.[(expectedIndex + 1) * width - 1] === id)
      return [expectedChunk, expectedIndex];
    for (const [chunkIndex, chunk] of chunks.entries()) {
      const at = chunk.findIndex((value, at) => value === id && at % width === width - 1);
      if (at >= 0) return [chunkIndex, Math.floor(at / width)];
    }
    return undefined;
  }

  const size = (): number => startOf(chunks.length);
  const forgetStartsAfter = (chunkIndex: number): void =>
    void (starts.length = Math.min(starts.length, chunkIndex + 1));

  return {
    size,
    countWhile(test) {
      const [chunkIndex, index] = locate(test);
      return startOf(chunkIndex) + index;
    },
    slice(start, end) {
      const tuples: Tuple[] = [];
      let chunkIndex = bisect(chunks.length, (at) => startOf(at + 1) <= start);
      for (let position = start; position < end; position++) {
        if (position === startOf(chunkIndex + 1)) chunkIndex++;
        tuples.push(tupleIn(chunks[chunkIndex]!, position - startOf(chunkIndex)));
      }
      return tuples;
    },
    add(tuple) {
      const [chunkIndex, index] = locate((other) => compare(other, tuple) < 0);
      const chunk = (chunks[chunkIndex] ??= []);
      chunk.splice(index * width, 0, ...tuple);
      if (chunk.length >= 2 * CHUNK_SIZE * width)
        chunks.splice(chunkIndex + 1, 0, chunk.splice(CHUNK_SIZE * width));
      forgetStartsAfter(chunkIndex);
    },
    remove(tuple) {
      const place = locateForRemoval(tuple);
      if (!place) return;
      const [chunkIndex, index] = place;
      chunks[chunkIndex]!.splice(index * width, width);
      if (chunks[chunkIndex]!.length === 0) chunks.splice(chunkIndex, 1);
      forgetStartsAfter(chunkIndex);
    },
  };
}
