/**
 * Compiles a `stateFilter` into a memoized function from a state to its view (the filtered state).
 * Start here to read this folder. docs/reference/filters.md describes the filter language.
 *
 * - parse.ts validates a filter and flattens it into rules, with edit-path.ts for their target
 *   paths.
 * - operations.ts turns a rule into a chain of memoized stages (stage.ts, filter-rows.ts).
 * - matching.ts tests a row's fields, with value-order.ts. id-lists.ts picks ids out of a list.
 * - selector.ts evaluates selectors, and step-budget.ts limits their work.
 * - entity-rules.ts builds the rules for a Redux Toolkit entity table.
 * - shape.ts completes a view for partial sync, and unmatched-rules.ts is for the debugger.
 * - language.ts, filter-type.ts and view-type.ts hold the types of filters and views.
 */
import { ABSENT, type PlainObject } from '../values/container-kinds.js';
import { buildMap, emptyLike, isMap, lookUp, resolveKey } from '../values/maps.js';
import { createBudget, type CreateBudget } from './step-budget.js';
import type { StateFilter } from './filter-type.js';
import type { AnyStateFilter } from './language.js';
import { compileOperations, rowsVisited } from './operations.js';
import { parseFilter, type ParsedFilter } from './parse.js';

/**
 * Computes the view of a state. Parts that are unchanged since the previous call keep their
 * identity. If nothing changed, the previous view itself is returned.
 */
export type View = (state: unknown) => PlainObject;

/** A node in the tree of target paths: either a container in the view, or the result of a rule. */
interface Node {
  children: Map<string, Node>;
  /**
   * Set during a run if the node belongs in the view. `value` is a rule's result. For a container
   * it is `ABSENT`, and `model` is a value whose kind of map the container copies.
   */
  found?: { key: unknown; model: unknown; value: unknown };
  /**
   * The container that the previous run built, and the prototype, keys and values it was built
   * from.
   */
  cached?: { parts: unknown[]; value: unknown };
}

export interface CompileOptions {
  /** Is told, at each run, how many rules, rows and selector steps the run may take. */
  countWork?: (steps: number) => void;
  budget?: CreateBudget;
  /**
   * Keeps each map of the state that a rule leads into, even if the rule finds nothing there. Reducers
   * need that: a table must not vanish because the row that a filter names does not exist yet.
   */
  keepsShape?: boolean;
}

export function compileFilter(
  { rules, reducers }: ParsedFilter,
  { countWork, budget = createBudget, keepsShape }: CompileOptions = {},
): View {
  const top: Node = { children: new Map() };
  const childOf = (node: Node, key: string): Node =>
    node.children.get(key) ?? node.children.set(key, { children: new Map() }).get(key)!;

  const reducerNodes = reducers.map(([, target]) => childOf(top, target));
  const compiled = rules.map((rule) => {
    let node = top;
    const nodes = rule.target.map((key) => (node = childOf(node, key)));
    return { ...rule, nodes, run: compileOperations(rule) };
  });

  let lastRoots: unknown[] | undefined;
  let view: PlainObject;

  return (state) => {
    const roots = reducers.map(([source]) => lookUp(state, source));
    if (lastRoots?.every((root, at) => Object.is(root, roots[at]))) return view;

    // Run every rule before changing any node, because a rule throws if it exceeds the budget.
    const countSteps = budget(countWork);
    const results = compiled.map((rule) => {
      const { source, run } = rule;
      const valuesOnPath = [state];
      for (const key of source) valuesOnPath.push(lookUp(valuesOnPath.at(-1), key));
      const [parent, value] = valuesOnPath.slice(-2);
      countWork?.(source.length + rowsVisited(rule, value));
      return { valuesOnPath, value: run(value, valuesOnPath[1], countSteps, parent) };
    });

    // Mark the nodes on the target path of each rule that found something.
    results.forEach(({ valuesOnPath, value }, at) => {
      if (value === ABSENT && !keepsShape) return;
      const { source, target, nodes, omitIfEmpty } = compiled[at]!;
      nodes.forEach((node, depth) => {
        const [key, isLast] = [target[depth], depth === nodes.length - 1];
        const leadsInto = (!isLast || omitIfEmpty) && isMap(valuesOnPath[depth + 1]);
        if (value === ABSENT && !leadsInto) return;
        node.found ??= {
          key: key === source[depth] ? resolveKey(valuesOnPath[depth], key) : key,
          // A container has the same kind as the source's container at that depth. If the target
          // path is longer than the source path, the source's deepest container is used.
          model:
            valuesOnPath[(keepsShape ? depth + 1 : Math.min(depth + 1, source.length - 1)) || 1],
          value: isLast ? value : ABSENT,
        };
      });
    });
    // A reducer that exists is in the view even if its rules found nothing.
    roots.forEach((model, at) => {
      if (model !== ABSENT)
        reducerNodes[at]!.found ??= { key: reducers[at]![1], model, value: ABSENT };
    });

    top.found = { key: '', model: {}, value: ABSENT };
    view = assemble(top) as PlainObject;
    lastRoots = roots;
    return view;
  };
}

/** Builds the value of a marked node. Reuses the previous container if its entries are the same. */
function assemble(node: Node): unknown {
  const { model, value } = node.found!;
  node.found = undefined;
  if (value !== ABSENT) return value;

  const entries: [unknown, unknown][] = [];
  for (const child of node.children.values()) {
    if (child.found) entries.push([child.found.key, assemble(child)]);
    else child.cached = undefined;
  }
  const parts = [Object.getPrototypeOf(emptyLike(model)), ...entries.flat()];
  const last = node.cached?.parts;
  if (last?.length !== parts.length || !parts.every((part, at) => Object.is(part, last[at]))) {
    const built = buildMap(model, (write) => entries.forEach(([key, child]) => write(key, child)));
    node.cached = { parts, value: built };
  }
  return node.cached!.value;
}

/**
 * Applies a filter to a state, and returns what a subscriber with that filter would get: a plain
 * object keyed by reducer. Use it to try out or to test a filter.
 *
 * @throws CommError `INVALID_FILTER`, or `LIMIT_EXCEEDED` for a filter that needs too much work. A
 *   state that does not fit the filter never throws.
 *
 * @example
 * ```ts
 * import { filterState } from 'electron-redux-comm/filter';
 *
 * const state = { editor: { title: 'Plan', text: 'Buy milk' }, auth: { token: 'abc' } };
 *
 * filterState(state, { editor: { title: true } }); // { editor: { title: 'Plan' } }
 * ```
 */
export function filterState<State>(
  state: State,
  filter: AnyStateFilter | NoInfer<StateFilter<State>>,
): Record<string, unknown> {
  return compileFilter(parseFilter(filter))(state);
}

/**
 * Checks a filter without running it.
 *
 * @throws CommError `INVALID_FILTER`, with the path of the mistake and a hint.
 *
 * @example
 * ```ts
 * import { validateFilter } from 'electron-redux-comm/filter';
 *
 * validateFilter({ editor: { title: true } }); // Passes.
 * validateFilter({ editor: { title: 1 } }); // Throws, because a number is not a rule.
 * ```
 */
export function validateFilter(filter: unknown): void {
  parseFilter(filter);
}
