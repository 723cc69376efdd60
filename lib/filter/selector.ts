import { ABSENT, kindOf } from '../values/container-kinds.js';
import { isList, itemAt, itemsOf, sizeOf } from '../values/lists.js';
import { lookUp, twinOf } from '../values/maps.js';
import type { Spend } from './step-budget.js';
import type { SelectorStep } from './parse.js';

/** The values that a selector yields. While they stay the same, so does the Set. */
export type Select = (root: unknown, spend: Spend) => ReadonlySet<unknown>;

type Advance = (values: unknown[], root: unknown, spend: Spend) => unknown[];

export function compileSelector(steps: SelectorStep[]): Select {
  const advances = steps.map(compileStep);
  let lastEnds: unknown[] = [];
  let yielded = new Set<unknown>();

  return (root, spend) => {
    let ends = [root];
    for (const advance of advances) ends = advance(ends, root, spend);
    // Comparing the ends, not their items, makes an unchanged list of ids cost one step.
    if (isSameList(ends, lastEnds)) return yielded;

    const values = new Set<unknown>();
    for (const end of ends) {
      const items = yieldsItems(end) ? itemsOf(end) : [end];
      spend(items.length);
      for (const item of items) values.add(item);
    }
    lastEnds = ends;
    if (!isSameList([...values], [...yielded])) yielded = values;
    return yielded;
  };
}

function compileStep(step: SelectorStep): Advance {
  if ('slice' in step) {
    return (values, _, spend) =>
      values.filter(isList).flatMap((list) => {
        const items = itemsOf(list.slice(...step.slice));
        spend(items.length + 1);
        return items;
      });
  }
  const select = 'keys' in step && compileSelector(step.keys);
  const fixed = new Set('key' in step ? [step.key] : []);
  return (values, root, spend) => {
    const keys = select ? select(root, spend) : fixed;
    spend(values.length * keys.size);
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

function childOf(value: unknown, key: unknown): unknown {
  if (!isList(value)) return lookUp(value, key);
  const index = (typeof key === 'string' ? twinOf(key) : key) as number;
  const size = sizeOf(value);
  if (!Number.isInteger(index) || index < -size || index >= size) return ABSENT;
  return itemAt(value, index < 0 ? index + size : index);
}

function yieldsItems(value: unknown): boolean {
  return ['array', 'List', 'nativeSet', 'Set', 'OrderedSet', 'Stack'].includes(kindOf(value));
}

function isSameList(a: unknown[], b: unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
}
