/** Diffs a list in which items were inserted, removed or moved. */
import { ABSENT, isObject } from '../values/container-kinds.js';
import { REPLACE, RUNS, type Patch } from './format.js';
import { idOf, similarityKeyOf } from './row-similarity.js';

type Diff = (before: unknown, after: unknown) => Patch | undefined;

/** Describes `after` as runs (consecutive items) of `before`, with edited and new items between. */
export function diffRuns(before: readonly unknown[], after: readonly unknown[], diff: Diff): Patch {
  const shared = Math.min(before.length, after.length);
  let head = 0;
  while (head < shared && Object.is(before[head], after[head])) head++;
  let tail = 0;
  while (head + tail < shared && Object.is(before.at(-1 - tail), after.at(-1 - tail))) tail++;

  const patch: [number, null, ...unknown[]] = [RUNS, null];
  /**
   * Adds a run of unchanged items to the patch, extending the previous run if they are adjacent.
   */
  const copyRun = (from: number, count: number): void => {
    const [lastFrom, lastCount] = [patch.at(-2) as number, patch.at(-1)];
    if (typeof lastCount === 'number' && lastFrom + lastCount === from) {
      patch[patch.length - 1] = lastCount + count;
    } else if (count > 0) patch.push(from, count);
  };

  const [old, current] = [before, after].map((items) => items.slice(head, items.length - tail));
  copyRun(0, head);
  findOrigins(old!, current!).forEach((from, index) => {
    const child = from < 0 ? [REPLACE, current![index]] : diff(old![from], current![index]);
    if (child) patch.push(from < 0 ? -1 : head + from, child);
    else copyRun(head + from, 1);
  });
  copyRun(before.length - tail, tail);
  return patch;
}

/**
 * For each item of `after`, the index of the old item to derive it from, or -1 for a new item. No
 * old item is used twice.
 */
function findOrigins(before: readonly unknown[], after: readonly unknown[]): Int32Array {
  const origins = new Int32Array(after.length).fill(-1);
  const isUsed = new Uint8Array(before.length);
  let pairsLeft = Math.min(before.length, after.length);

  /**
   * Matches the remaining new items to unused old items with the same key. An item whose key is
   * `undefined` is skipped. The old item that follows the previous match is preferred, which keeps
   * runs long. With `isNextOnly`, no other old item is considered.
   */
  function matchBy(keyOf: (item: unknown) => unknown, isNextOnly = false): void {
    if (pairsLeft === 0) return;
    const keys = before.map((item, index) => (isUsed[index] ? undefined : keyOf(item)));
    const firstWithKey = new Map<unknown, number>();
    const nextWithKey = new Int32Array(before.length);
    for (let index = before.length - 1; index >= 0 && !isNextOnly; index--) {
      if (keys[index] === undefined) continue;
      nextWithKey[index] = firstWithKey.get(keys[index]) ?? -1;
      firstWithKey.set(keys[index], index);
    }
    for (let index = 0, next = 0; index < after.length; index++) {
      const key = origins[index]! < 0 ? keyOf(after[index]) : undefined;
      if (key !== undefined) {
        let from = keys[next] === key && !isUsed[next] ? next : (firstWithKey.get(key) ?? -1);
        if (from >= 0 && isUsed[from]) {
          while (from >= 0 && isUsed[from]) from = nextWithKey[from]!;
          firstWithKey.set(key, from);
        }
        if (from >= 0) [origins[index], isUsed[from], pairsLeft] = [from, 1, pairsLeft - 1];
      }
      if (origins[index]! >= 0) next = origins[index]! + 1;
    }
  }

  // Match identical items first, and then objects with the same id or similar contents.
  matchBy((item) => (item === undefined ? ABSENT : item));
  matchBy((item) => (isObject(item) ? similarityKeyOf(item) : undefined));
  // Then assume that an item was edited in its position. Last, match any remaining objects that
  // have no id, since they may have been both edited and moved.
  matchBy(() => true, true);
  matchBy((item) => (isObject(item) && idOf(item) === undefined) || undefined);
  return origins;
}
