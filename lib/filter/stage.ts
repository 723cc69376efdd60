/**
 * A stage is one memoized operation of a rule. It remembers its previous input and result. That
 * lets it process only the entries that changed, and return the same result if none of the changes
 * affect it.
 */
import { changedEntries, changedIndexes } from '../values/shallow-diff.js';
import { ABSENT, isSameKind } from '../values/container-kinds.js';
import { isList, itemAt, sizeOf, type AnyList } from '../values/lists.js';
import { isMap, type AnyMap } from '../values/maps.js';
import type { CountSteps } from './step-budget.js';
import type { SelectorStep } from './parse.js';
import { compileSelector } from './selector.js';

/**
 * Returns `ABSENT` if the operation does not apply to the value, such as a slice of a map. `root`
 * is the state of the value's reducer, where selectors start. `parent` is the map that holds the
 * rule's value.
 */
export type Stage = (
  value: unknown,
  root: unknown,
  countSteps: CountSteps,
  parent: unknown,
) => unknown;

/**
 * Computes a stage's result.
 *
 * @param selected The values that each of the stage's selectors yields.
 * @param last The previous result.
 * @param before The source that `last` was computed from. It is `undefined` unless an incremental
 * update is possible: the source is of the same kind, and the selectors yield the same values.
 */
type Run = (
  source: unknown,
  selected: ReadonlySet<unknown>[],
  last: unknown,
  before: unknown,
) => unknown;

export function createStage(selectors: SelectorStep[][], run: Run): Stage {
  const selects = selectors.map(compileSelector);
  let lastSource: unknown = ABSENT;
  let lastSelected: ReadonlySet<unknown>[] = [];
  let last: unknown = ABSENT;
  return (source, root, countSteps) => {
    const selected = selects.map((select) => select(root, countSteps));
    const isSelectionSame = selected.every((values, at) => values === lastSelected[at]);
    if (isSelectionSame && source === lastSource) return last;
    const isComparable = isSelectionSame && last !== ABSENT && isSameKind(lastSource, source);
    last = run(source, selected, last, isComparable ? lastSource : undefined);
    lastSource = source;
    lastSelected = selected;
    return last;
  };
}

/**
 * Returns `last` if `next` has the same values in the same order, and otherwise `next`. The
 * comparison goes `levels` deep, and is by identity below that.
 */
export function reuseIfEqual(last: unknown, next: unknown, levels = 1): unknown {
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
