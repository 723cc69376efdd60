/**
 * Merges a mirror's values into the subscriber's own state. Each rule of a filter has a result,
 * which is a value in the view, and a target, which is the path that the result is written to. A
 * merger plans the writes, and `applyWrite` applies them inside the reducer.
 */
import type { Path } from '../filter/parse.js';
import { valueAt } from '../values/children.js';
import { formatPath } from '../values/error-text.js';
import { ABSENT, kindOf } from '../values/container-kinds.js';
import { emptyLike, isMap, keysOf, lookUp, resolveKey, withEntry } from '../values/maps.js';

/** Sets the value at a path, or removes it if there is no `value`. */
export interface MergeWrite {
  path: readonly unknown[];
  value?: unknown;
}

/** Where a filter's results go: the target of each rule, and the top-level keys that it names. */
export interface Layout {
  targets: readonly Path[];
  names: readonly string[];
}

/**
 * Decides which value to write for a rule, given its new and its previous result. `SKIP` leaves the
 * state as it is. `result` is `ABSENT` if the rule's value is about to be removed.
 */
export type Choose = (rule: number, result: unknown, last: unknown) => unknown;

export const SKIP: unique symbol = Symbol();

export interface PlanOptions {
  /**
   * Whether the state has lost the value at this path, so that even an unchanged result is written.
   */
  isLost?(path: readonly unknown[]): boolean;
  choose?: Choose;
}

/** Remembers what one subscription has merged. It outlives new snapshots and changes of filter. */
export interface Merger {
  /** The writes that bring `state` up to date with a view. Only changed results are written. */
  plan(state: unknown, view: unknown, layout: Layout, options?: PlanOptions): MergeWrite[];
  /** Reports that the state cannot hold a result at this path. Each path is reported once. */
  reportConflict(path: readonly unknown[]): void;
}

export function applyWrite(state: unknown, write: MergeWrite, depth = 0): unknown {
  if (depth === write.path.length) return 'value' in write ? write.value : ABSENT;
  if (!isMap(state)) return state;
  const key = resolveKey(state, write.path[depth]);
  return withEntry(state, key, applyWrite(lookUp(state, key), write, depth + 1));
}

/** @param onConflict is called, once for each path, when the state cannot hold a result there. */
export function createMerger(onConflict: (path: string) => void): Merger {
  /** The results of the last plan, by target. */
  let lastResults = new Map<string, Required<MergeWrite> & { rule: number }>();
  /** The containers that this merger created to hold results, outermost first. */
  const createdContainers = new Map<string, readonly unknown[]>();
  const reportedPaths = new Set<string>();

  function resultsOf(view: unknown, { targets }: Layout): typeof lastResults {
    const results: typeof lastResults = new Map();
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

  function reportConflict(path: readonly unknown[]): void {
    const where = formatPath(path);
    if (!reportedPaths.has(where)) onConflict(where);
    reportedPaths.add(where);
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

    /**
     * Creates the missing containers on the way to a path. Returns false if something on the way
     * cannot hold the next key: a value that is not a map, or a Record without that field.
     */
    const ensureParents = (path: readonly unknown[]): boolean =>
      path.every((key, depth) => {
        const parentPath = path.slice(0, depth);
        const parent = valueAt(state, parentPath);
        if (parent === ABSENT || parent === null || parent === undefined) {
          write({ path: parentPath, value: emptyLike(valueAt(view, parentPath)) });
          if (parent === ABSENT) createdContainers.set(JSON.stringify(parentPath), parentPath);
          return true;
        }
        if (isMap(parent) && (kindOf(parent) !== 'Record' || lookUp(parent, key) !== ABSENT))
          return true;
        reportConflict(path.slice(0, depth + 1));
        return false;
      });

    const results = resultsOf(view, layout);
    // Remove the results that have left the view.
    for (const [key, { rule, path, value }] of lastResults) {
      if (results.has(key)) continue;
      const isOfThisFilter = JSON.stringify(layout.targets[rule]) === key;
      if (!isOfThisFilter || choose(rule, ABSENT, value) !== SKIP) write({ path });
    }
    // Write the results that are new or have changed.
    for (const [key, { rule, path, value: result }] of results) {
      const last = lastResults.has(key) ? lastResults.get(key)!.value : ABSENT;
      if (Object.is(last, result) && !isLost?.(path)) continue;
      const value = choose(rule, result, last);
      if (value !== SKIP && ensureParents(path)) write({ path, value });
    }
    lastResults = results;

    // A top-level key that the publisher has is in the view even if no rule finds anything under
    // it. It is merged as an empty container.
    for (const name of layout.names) {
      if (lookUp(view, name) === ABSENT || lookUp(state, name) !== ABSENT) continue;
      if (!ensureParents([name])) continue;
      write({ path: [name], value: emptyLike(lookUp(view, name)) });
      createdContainers.set(JSON.stringify([name]), [name]);
    }
    // Remove the containers that this merger created, once they are empty and have left the view.
    for (const [key, path] of [...createdContainers].reverse()) {
      if (valueAt(view, path) !== ABSENT) continue;
      const container = valueAt(state, path);
      if (isMap(container) && keysOf(container).length === 0) write({ path });
      createdContainers.delete(key);
    }
    return writes;
  }

  return { plan, reportConflict };
}
