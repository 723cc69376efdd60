/** Puts a mirror's values into the subscriber's own state. */
import type { Path } from '../filter/parse.js';
import { formatPath } from '../values/error-text.js';
import { ABSENT, kindOf } from '../values/container-kinds.js';
import { emptyLike, isMap, keysOf, lookUp, resolveKey, withEntry } from '../values/maps.js';

/** Sets the value at a path, or removes it if there is no `value`. */
export interface MergeWrite {
  path: readonly unknown[];
  value?: unknown;
}

/** Where a filter's results go: the paths that its rules write, and the reducers that it names. */
export interface Layout {
  targets: readonly Path[];
  names: readonly string[];
}

/** What a rule's result is to be written as; `ABSENT` removes it, and `SKIP` leaves what is there. */
export type Choose = (rule: number, result: unknown, last: unknown) => unknown;

export const SKIP: unique symbol = Symbol();

export interface PlanOptions {
  /** Whether a result that has not changed is to be written all the same. */
  isLost?(path: readonly unknown[]): boolean;
  choose?: Choose;
}

/** Remembers what one subscription has put into the state, across its snapshots and filters. */
export interface Merger {
  /** The writes that bring `state` up to date with a view: the results that have changed. */
  plan(state: unknown, view: unknown, layout: Layout, options?: PlanOptions): MergeWrite[];
  /** Takes note that the state will not hold a result at this path. */
  noteUnfit(path: readonly unknown[]): void;
}

export function applyWrite(state: unknown, write: MergeWrite, depth = 0): unknown {
  if (depth === write.path.length) return 'value' in write ? write.value : ABSENT;
  if (!isMap(state)) return state;
  const key = resolveKey(state, write.path[depth]);
  return withEntry(state, key, applyWrite(lookUp(state, key), write, depth + 1));
}

export const valueAt = (root: unknown, path: readonly unknown[]): unknown =>
  path.reduce(lookUp, root);

/** @param onUnfit is told, once for each path, that the state cannot hold a result there. */
export function createMerger(onUnfit: (path: string) => void): Merger {
  let placed = new Map<string, Required<MergeWrite> & { rule: number }>();
  /** The containers that were made to hold results, outermost first. */
  const made = new Map<string, readonly unknown[]>();
  const unfit = new Set<string>();

  function resultsOf(view: unknown, { targets }: Layout): typeof placed {
    const results: typeof placed = new Map();
    for (const [rule, target] of targets.entries()) {
      let value = view;
      const path = target.map((name) => {
        const key = resolveKey(value, name);
        value = lookUp(value, key);
        return key;
      });
      if (value !== ABSENT) results.set(JSON.stringify(target), { rule, path, value });
    }
    return results;
  }

  function noteUnfit(path: readonly unknown[]): void {
    const where = formatPath(path);
    if (!unfit.has(where)) onUnfit(where);
    unfit.add(where);
  }

  function plan(
    state: unknown,
    view: unknown,
    layout: Layout,
    options: PlanOptions = {},
  ): MergeWrite[] {
    const { isLost, choose = (_, result) => result } = options;
    const writes: MergeWrite[] = [];
    const write = (next: MergeWrite): void => {
      writes.push(next);
      state = applyWrite(state, next);
    };

    /** Makes the containers that lead to a path, and says whether the last can hold its key. */
    const prepare = (path: readonly unknown[]): boolean =>
      path.every((key, depth) => {
        const parentPath = path.slice(0, depth);
        const parent = valueAt(state, parentPath);
        if (parent === ABSENT || parent === null || parent === undefined) {
          write({ path: parentPath, value: emptyLike(valueAt(view, parentPath)) });
          if (parent === ABSENT) made.set(JSON.stringify(parentPath), parentPath);
          return true;
        }
        if (isMap(parent) && (kindOf(parent) !== 'Record' || lookUp(parent, key) !== ABSENT))
          return true;
        noteUnfit(path.slice(0, depth + 1));
        return false;
      });

    const results = resultsOf(view, layout);
    for (const [key, { rule, path, value }] of placed) {
      if (results.has(key)) continue;
      const isOfThisFilter = JSON.stringify(layout.targets[rule]) === key;
      if (!isOfThisFilter || choose(rule, ABSENT, value) !== SKIP) write({ path });
    }
    for (const [key, { rule, path, value: result }] of results) {
      const last = placed.has(key) ? placed.get(key)!.value : ABSENT;
      if (Object.is(last, result) && !isLost?.(path)) continue;
      const value = choose(rule, result, last);
      if (value !== SKIP && prepare(path)) write({ path, value });
    }
    placed = results;

    // A reducer that exists is in the view even if no rule finds anything in it.
    for (const name of layout.names) {
      if (lookUp(view, name) === ABSENT || lookUp(state, name) !== ABSENT) continue;
      if (!prepare([name])) continue;
      write({ path: [name], value: emptyLike(lookUp(view, name)) });
      made.set(JSON.stringify([name]), [name]);
    }
    for (const [key, path] of [...made].reverse()) {
      if (valueAt(view, path) !== ABSENT) continue;
      const container = valueAt(state, path);
      if (isMap(container) && keysOf(container).length === 0) write({ path });
      made.delete(key);
    }
    return writes;
  }

  return { plan, noteUnfit };
}
