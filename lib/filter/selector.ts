/**
 * Evaluates a selector: a path, such as `['cart', 0]`, that yields values from a reducer's state.
 */
import { ABSENT, kindOf } from '../values/container-kinds.js';
import { isList, itemAt, itemsOf, sizeOf } from '../values/lists.js';
import { lookUp, alternateKeyOf } from '../values/maps.js';
import type { CountSteps } from './step-budget.js';
import type { SelectorStep } from './parse.js';

/**
 * Returns the values that a selector yields. Returns the same Set as long as they are unchanged.
 */
export type Select = (root: unknown, countSteps: CountSteps) => ReadonlySet<unknown>;

/** Runs one step of a selector: maps the values reached so far to the values one level down. */
type RunStep = (values: unknown[], root: unknown, countSteps: CountSteps) => unknown[];

export function compileSelector(steps: SelectorStep[]): Select {
  const compiledSteps = steps.map(compileStep);
  let lastReached: unknown[] = [];
  let yielded = new Set<unknown>();

  return (root, countSteps) => {
    let reached = [root];
    for (const runStep of compiledSteps) reached = runStep(reached, root, countSteps);
    // Compare the values reached before expanding them into items. An unchanged list of ids then
    // costs one comparison, however long it is.
    if (isSameList(reached, lastReached)) return yielded;

    const values = new Set<unknown>();
    for (const end of reached) {
      const items = yieldsItems(end) ? itemsOf(end) : [end];
      countSteps(items.length);
      for (const item of items) values.add(item);
    }
    lastReached = reached;
    if (!isSameList([...values], [...yielded])) yielded = values;
    return yielded;
  };
}

function compileStep(step: SelectorStep): RunStep {
  if ('slice' in step) {
    return (values, _, countSteps) =>
      values.filter(isList).flatMap((list) => {
        const items = itemsOf(list.slice(...step.slice));
        countSteps(items.length + 1);
        return items;
      });
  }
  const select = 'keys' in step && compileSelector(step.keys);
  const fixed = new Set('key' in step ? [step.key] : []);
  return (values, root, countSteps) => {
    const keys = select ? select(root, countSteps) : fixed;
    countSteps(values.length * keys.size);
    const children: unknown[] = [];
    for (const value of values) {
      for (const key of keys) {
        const child = childOf(value, key);
        if (child !== ABSENT) children.push(child);
      }
    }
    return children;
  };
}

/** A map's value at a key, or a list's item at an index. A negative index counts from the end. */
function childOf(value: unknown, key: unknown): unknown {
  if (!isList(value)) return lookUp(value, key);
  const index = (typeof key === 'string' ? alternateKeyOf(key) : key) as number;
  const size = sizeOf(value);
  if (!Number.isInteger(index) || index < -size || index >= size) return ABSENT;
  return itemAt(value, index < 0 ? index + size : index);
}

/** Whether a selector that ends at this value yields its items rather than the value itself. */
function yieldsItems(value: unknown): boolean {
  return ['array', 'List', 'nativeSet', 'Set', 'OrderedSet', 'Stack'].includes(kindOf(value));
}

function isSameList(a: unknown[], b: unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
}
