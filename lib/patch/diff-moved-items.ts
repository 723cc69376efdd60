/** Patches of a list whose items have moved. */
import { ABSENT, isObject } from '../values/container-kinds.js';
import { REPLACE, RUNS, type Patch } from './format.js';
import { idOf, likenessOf } from './row-similarity.js';

type Diff = (before: unknown, after: unknown) => Patch | undefined;

/** Describes `after` as runs of `before`, with edited and new items between them. */
export function diffRuns(before: readonly unknown[], after: readonly unknown[], diff: Diff): Patch {
  const shared = Math.min(before.length, after.length);
  let head = 0;
  while (head < shared && Object.is(before[head], after[head])) head++;
  let tail = 0;
  while (head + tail < shared && Object.is(before.at(-1 - tail), after.at(-1 - tail))) tail++;

  const patch: [number, null, ...unknown[]] = [RUNS, null];
  const keep = (from: number, count: number): void => {
    const [lastFrom, lastCount] = [patch.at(-2) as number, patch.at(-1)];
    if (typeof lastCount === 'number' && lastFrom + lastCount === from) {
      patch[patch.length - 1] = lastCount + count;
    } else if (count > 0) patch.push(from, count);
  };

  const [old, now] = [before, after].map((items) => items.slice(head, items.length - tail));
  keep(0, head);
  findOrigins(old!, now!).forEach((from, index) => {
    const child = from < 0 ? [REPLACE, now![index]] : diff(old![from], now![index]);
    if (child) patch.push(from < 0 ? -1 : head + from, child);
    else keep(head + from, 1);
  });
  keep(before.length - tail, tail);
  return patch;
}

/** For each item of `after`, the index of the old one to make it from, or -1. None is used twice. */
function findOrigins(before: readonly unknown[], after: readonly unknown[]): Int32Array {
  const origins = new Int32Array(after.length).fill(-1);
  const isUsed = new Uint8Array(before.length);
  let left = Math.min(before.length, after.length);

  /** Pairs what is still free by a key; `undefined` is none. A run goes on where it can. */
  function pair(keyOf: (item: unknown) => unknown, isNextOnly = false): void {
    if (left === 0) return;
    const keys = before.map((item, index) => (isUsed[index] ? undefined : keyOf(item)));
    const firsts = new Map<unknown, number>();
    const nextAlike = new Int32Array(before.length);
    for (let index = before.length - 1; index >= 0 && !isNextOnly; index--) {
      if (keys[index] === undefined) continue;
      nextAlike[index] = firsts.get(keys[index]) ?? -1;
      firsts.set(keys[index], index);
    }
    for (let index = 0, next = 0; index < after.length; index++) {
      const key = origins[index]! < 0 ? keyOf(after[index]) : undefined;
      if (key !== undefined) {
        let from = keys[next] === key && !isUsed[next] ? next : (firsts.get(key) ?? -1);
        if (from >= 0 && isUsed[from]) {
          while (from >= 0 && isUsed[from]) from = nextAlike[from]!;
          firsts.set(key, from);
        }
        if (from >= 0) [origins[index], isUsed[from], left] = [from, 1, left - 1];
      }
      if (origins[index]! >= 0) next = origins[index]! + 1;
    }
  }

  pair((item) => (item === undefined ? ABSENT : item));
  pair((item) => (isObject(item) ? likenessOf(item) : undefined));
  // Edited where it stood; and then, edited and moved, with no id to know it by.
  pair(() => true, true);
  pair((item) => (isObject(item) && idOf(item) === undefined) || undefined);
  return origins;
}
