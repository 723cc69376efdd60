import { ABSENT, type PlainObject } from '../values/container-kinds.js';
import { buildMap, emptyLike, lookUp, resolveKey } from '../values/maps.js';
import { createBudget } from './step-budget.js';
import type { StateFilter } from './filter-type.js';
import type { AnyStateFilter } from './language.js';
import { compileOperations } from './operations.js';
import { parseFilter, type ParsedFilter } from './parse.js';

/**
 * Gives the view of a state. It remembers the last one: parts that did not change keep their
 * identity, up to the view itself.
 */
export type View = (state: unknown) => PlainObject;

/** A container of the view, or a rule's place in one. */
interface Node {
  children: Map<string, Node>;
  /** What this run found for it, and what the last run made of that. */
  found?: { key: unknown; model: unknown; value: unknown };
  made?: { parts: unknown[]; value: unknown };
}

export function compileFilter({ rules, reducers }: ParsedFilter): View {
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

    const spend = createBudget();
    const results = compiled.map(({ source, run }) => {
      const trail = [state];
      for (const key of source) trail.push(lookUp(trail.at(-1), key));
      return { trail, value: run(trail.at(-1), trail[1], spend) };
    });

    results.forEach(({ trail, value }, at) => {
      if (value === ABSENT) return;
      const { source, target, nodes } = compiled[at]!;
      nodes.forEach((node, depth) => {
        const key = target[depth];
        node.found ??= {
          key: key === source[depth] ? resolveKey(trail[depth], key) : key,
          // A container has the kind of the source's container at that depth, or of the nearest.
          model: trail[Math.min(depth + 1, source.length - 1) || 1],
          value: depth === nodes.length - 1 ? value : ABSENT,
        };
      });
    });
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

function assemble(node: Node): unknown {
  const { model, value } = node.found!;
  node.found = undefined;
  if (value !== ABSENT) return value;

  const entries: [unknown, unknown][] = [];
  for (const child of node.children.values()) {
    if (child.found) entries.push([child.found.key, assemble(child)]);
    else child.made = undefined;
  }
  const parts = [Object.getPrototypeOf(emptyLike(model)), ...entries.flat()];
  const last = node.made?.parts;
  if (last?.length !== parts.length || !parts.every((part, at) => Object.is(part, last[at]))) {
    const fresh = buildMap(model, (write) => entries.forEach(([key, child]) => write(key, child)));
    node.made = { parts, value: fresh };
  }
  return node.made!.value;
}

/**
 * Prunes a state. The result is a plain object keyed by reducer.
 *
 * @throws CommError `INVALID_FILTER`, or `LIMIT_EXCEEDED` for a filter that asks too much work.
 * A state that does not fit the filter never throws.
 */
export function filterState<State>(
  state: State,
  filter: AnyStateFilter | NoInfer<StateFilter<State>>,
): Record<string, unknown> {
  return compileFilter(parseFilter(filter))(state);
}

/** @throws CommError `INVALID_FILTER`, with the path of the fault and a hint. */
export function validateFilter(filter: unknown): void {
  parseFilter(filter);
}
