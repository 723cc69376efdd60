/** The paths of `omit` and `secrets`, in which `*` stands for every key or index. */
import { Set as ImmutableSet } from 'immutable';
import { hasOwnCodec } from '../../codec/type-registry.js';
import { apply } from '../../patch/apply.js';
import { ITEMS, REPLACE } from '../../patch/format.js';
import { changedEntries, changedIndexes } from '../../values/shallow-diff.js';
import { childAt, childrenOf, mapChildren } from '../../values/children.js';
import { ABSENT, isObject, isSameKind, kindOf } from '../../values/container-kinds.js';
import { FROM_ITEMS, isList, itemAt, itemsOf, sizeOf, type AnyList } from '../../values/lists.js';
import { editMap, isMap, read, type AnyMap } from '../../values/maps.js';
import type { Keys, PathValue } from './paths.js';

export type Pattern = readonly string[];

export const ANY_KEY = '*';

const fits = (step: string, key: unknown): boolean =>
  step === ANY_KEY || (!isObject(key) && step === String(key));

/** Whether the path is at, or below, a place that a pattern names. */
export const isCovered = (keys: Keys, patterns: readonly Pattern[]): boolean =>
  patterns.some(
    (steps) => steps.length <= keys.length && steps.every((step, at) => fits(step, keys[at])),
  );

/** The values that a pattern names in a state. */
export function findMatches(
  value: unknown,
  [step, ...rest]: Pattern,
  keys: Keys = [],
): PathValue[] {
  if (step === undefined) return [[keys, value]];
  return childrenOf(value)!
    .filter(([key]) => fits(step, key))
    .flatMap(([key, child]) => findMatches(child, rest, [...keys, key]));
}

/** A value before and after the rules were applied to it. */
export interface Mapped {
  input: unknown;
  output: unknown;
}

/** Some patterns, and what becomes of the values that they name. */
export interface Rule {
  patterns: readonly Pattern[];
  /** Gives what stands in the place of a value that a pattern names. `ABSENT` removes the value. */
  onMatch(value: unknown, previous: Mapped | undefined): unknown;
  /** Whether an instance of a class, which cannot be looked into, matches if a pattern leads into it. */
  matchesInstances: boolean;
}

/** What remains of a pattern at one place in the state, and the index of its rule. */
type Rest = readonly [rule: number, steps: Pattern];

/** What remains of all the patterns at one place in the state. */
interface Node {
  /** The first rule that names this very place. */
  match: Rule | undefined;
  /** Where there is a match: the earlier rules, which still apply inside the matching value. */
  inside: Node | undefined;
  instanceRule: Rule | undefined;
  /** `undefined` if no pattern goes on through this key. */
  next(key: unknown): Node | undefined;
  /**
   * Cached results, so that a row that moves is not mapped again, and a shared object stays shared.
   */
  outputs: WeakMap<object, unknown>;
}

function compile(rules: readonly Rule[]): Node | undefined {
  const nodes = new Map<string, Node>();

  function nodeFor(rests: readonly Rest[]): Node | undefined {
    if (rests.length === 0) return undefined;
    const id = JSON.stringify(rests);
    if (nodes.has(id)) return nodes.get(id);
    const through = (key: string): Rest[] =>
      rests.flatMap(([rule, [step, ...steps]]) =>
        step && fits(step, key) ? [[rule, steps] as const] : [],
      );
    const keys = rests.flatMap(([, steps]) => steps.slice(0, 1));
    const byKey = new Map(keys.map((key) => [key, nodeFor(through(key))]));
    const [matching = -1] = rests.find(([, steps]) => steps.length === 0) ?? [];
    const node: Node = {
      match: rules[matching],
      inside: nodeFor(rests.filter(([rule]) => rule < matching)),
      instanceRule: rests.map(([rule]) => rules[rule]!).find((rule) => rule.matchesInstances),
      next: (key) => (!isObject(key) && byKey.get(String(key))) || byKey.get(ANY_KEY),
      outputs: new WeakMap(),
    };
    nodes.set(id, node);
    return node;
  }
  return nodeFor(
    rules.flatMap(({ patterns }, rule) => patterns.map((steps): Rest => [rule, steps])),
  );
}

/**
 * Returns a function that replaces the values which the patterns name. It remembers the last state,
 * and visits only what has changed since. Its results share all that is unchanged.
 */
export function createPatternMapper(...rules: Rule[]): (state: unknown) => unknown {
  function map(node: Node | undefined, value: unknown, previous: Mapped | undefined): unknown {
    if (!node || value === ABSENT) return value;
    if (previous && Object.is(previous.input, value)) return previous.output;
    if (!isObject(value)) return node.match ? mapMatch(node, value, previous) : value;
    if (!node.outputs.has(value)) node.outputs.set(value, mapObject(node, value, previous));
    return node.outputs.get(value);
  }

  function mapMatch(node: Node, value: unknown, previous: Mapped | undefined): unknown {
    const inner = (input: unknown): unknown => map(node.inside, input, undefined);
    return node.match!.onMatch(
      inner(value),
      previous && { ...previous, input: inner(previous.input) },
    );
  }

  function mapObject(node: Node, value: object, previous: Mapped | undefined): unknown {
    if (node.match) return mapMatch(node, value, previous);
    const kind = kindOf(value);
    if (kind === 'leaf' || (kind === 'Record' && hasOwnCodec(value))) {
      return node.instanceRule ? node.instanceRule.onMatch(value, previous) : value;
    }
    const last = previous && isSameKind(previous.input, value, kind) ? previous : undefined;
    return (last && mapChanges(node, value, last)) ?? mapAll(node, value, last);
  }

  function mapChild(
    node: Node,
    key: unknown,
    child: unknown,
    previous: Mapped | undefined,
  ): unknown {
    const next = node.next(key);
    if (!next) return child;
    const canLookUp = previous && (isMap(previous.input) || isList(previous.input));
    return map(
      next,
      child,
      canLookUp
        ? { input: childAt(previous.input, key), output: childAt(previous.output, key) }
        : undefined,
    );
  }

  function mapAll(node: Node, value: object, previous: Mapped | undefined): unknown {
    const change = (child: unknown, key: unknown): unknown => mapChild(node, key, child, previous);
    if (isMap(value)) return mapChildren(value, change);

    const items = itemsOf(value);
    const mapped = Array.from(items, change);
    if (mapped.every((item, index) => Object.is(item, items[index]))) return value;
    // An item that is removed from the middle leaves `undefined`, so that the others keep their indexes.
    while (mapped.at(-1) === ABSENT) mapped.pop();
    const kept = mapped.map((item) => (item === ABSENT ? undefined : item));
    return (FROM_ITEMS[kindOf(value)] ?? ImmutableSet)(kept);
  }

  /** Edits the last output. `undefined` if the change is not one that an edit can follow. */
  function mapChanges(node: Node, value: object, previous: Mapped): unknown {
    if (isList(value)) return mapChangedItems(node, value, previous);
    if (!isMap(value)) return undefined;
    const { changes, reordered } = changedEntries(previous.input as AnyMap, value);
    if (reordered) return undefined;
    const writes = changes
      .map(([key, , child]) => [key, mapChild(node, key, child, previous)])
      .filter(([key, child]) => !Object.is(child, read(previous.output, key)));
    if (writes.length === 0) return previous.output;
    return editMap(previous.output as AnyMap, (write) =>
      writes.forEach(([key, child]) => write(key, child)),
    );
  }

  function mapChangedItems(node: Node, list: AnyList, previous: Mapped): unknown {
    const [oldSize, size] = [sizeOf(previous.input as AnyList), sizeOf(list)];
    if (sizeOf(previous.output as AnyList) !== oldSize) return undefined;
    const indexes = changedIndexes(previous.input as AnyList, list);
    for (let index = oldSize; index < size; index++) indexes.push(index);
    const items = indexes.map((index) => mapChild(node, index, itemAt(list, index), previous));
    if (items.includes(ABSENT)) return undefined;
    const edits = indexes.flatMap((index, at) => [index, [REPLACE, items[at]]]);
    return apply(previous.output, ([ITEMS, size] as unknown[]).concat(edits));
  }

  const root = compile(rules);
  let last: Mapped | undefined;
  return (input) => (last = { input, output: map(root, input, last) }).output;
}
