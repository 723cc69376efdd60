/**
 * A stage is one operation of a rule. It remembers its last input and result, so that it can work
 * on only the entries that changed, and give the same result when none of its own did.
 */
import { changedEntries, changedIndexes } from '../values/shallow-diff.js';
import { ABSENT, isSameKind } from '../values/container-kinds.js';
import { isList, itemAt, sizeOf, type AnyList } from '../values/lists.js';
import { isMap, type AnyMap } from '../values/maps.js';
import type { Spend } from './step-budget.js';
import type { SelectorStep } from './parse.js';
import { compileSelector } from './selector.js';

/** Gives `ABSENT` for a value that it does not fit. `root` is the state of the value's reducer. */
export type Stage = (value: unknown, root: unknown, spend: Spend) => unknown;

/**
 * @param last is the last result.
 * @param before is the source that `last` was made from, if it is of this source's kind and the
 * selectors yield what they did then.
 */
type Run = (
  source: unknown,
  yields: ReadonlySet<unknown>[],
  last: unknown,
  before: unknown,
) => unknown;

export function createStage(selectors: SelectorStep[][], run: Run): Stage {
  const selects = selectors.map(compileSelector);
  let lastSource: unknown = ABSENT;
  let lastYields: ReadonlySet<unknown>[] = [];
  let last: unknown = ABSENT;
  return (source, root, spend) => {
    const yields = selects.map((select) => select(root, spend));
    const yieldsSame = yields.every((values, at) => values === lastYields[at]);
    if (yieldsSame && source === lastSource) return last;
    const isComparable = yieldsSame && last !== ABSENT && isSameKind(lastSource, source);
    last = run(source, yields, last, isComparable ? lastSource : undefined);
    lastSource = source;
    lastYields = yields;
    return last;
  };
}

/** `last` if `next` holds the same values, `levels` down, in the same order. Else `next`. */
export function keepIfSame(last: unknown, next: unknown, levels = 1): unknown {
  return isSame(last, next, levels) ? last : next;
}

function isSame(a: unknown, b: unknown, levels: number): boolean {
  if (Object.is(a, b)) return true;
  if (levels === 0 || !isSameKind(a, b)) return false;
  if (isMap(b)) {
    const { changes, reordered } = changedEntries(a as AnyMap, b);
    return !reordered && changes.every(([, old, now]) => isSame(old, now, levels - 1));
  }
  const list = a as AnyList;
  return (
    isList(b) &&
    sizeOf(list) === sizeOf(b) &&
    changedIndexes(list, b).every((at) => isSame(itemAt(list, at), itemAt(b, at), levels - 1))
  );
}
