/**
 * The only code that depends on Immutable's private fields.
 *
 * Immutable stores a collection as a trie with 32 slots per node. Two versions of a collection
 * share every node that an edit did not touch. Walking both tries and skipping the shared nodes
 * therefore finds the changes without visiting the other entries. shallow-diff.ts uses these
 * functions only if they pass its self-check on the installed version of Immutable.
 */
import type { List, Map, OrderedMap, Set } from 'immutable';

export type Entry = readonly [key: unknown, value: unknown];

interface MapNode {
  entry?: Entry;
  entries?: Entry[];
  nodes?: (MapNode | undefined)[];
  /** If present, `nodes` is packed, and these bits say which of the 32 slots it holds. */
  bitmap?: number;
}

interface ListNode {
  array: unknown[];
}

interface ListInternals {
  _origin: number;
  _capacity: number;
  _level: number;
  _root?: ListNode;
}

const SHIFT = 5;
const WIDTH = 1 << SHIFT;

/**
 * Visits the entries in the trie nodes that the two Maps do not share. That includes every changed
 * entry, and possibly some unchanged ones.
 */
export function walkMaps(
  before: Map<unknown, unknown>,
  after: Map<unknown, unknown>,
  visitBefore: (entry: Entry) => void,
  visitAfter: (entry: Entry) => void,
): void {
  const walk = (a?: MapNode, b?: MapNode): void => {
    if (a === b) return;
    if (!a?.nodes || !b?.nodes) {
      visitEntries(a, visitBefore);
      visitEntries(b, visitAfter);
      return;
    }
    for (let slot = 0, inA = 0, inB = 0; slot < WIDTH; slot++) {
      const childA = ((a.bitmap ?? -1) >>> slot) & 1 ? a.nodes[inA++] : undefined;
      const childB = ((b.bitmap ?? -1) >>> slot) & 1 ? b.nodes[inB++] : undefined;
      if (childA !== childB) walk(childA, childB);
    }
  };
  walk((before as { _root?: MapNode })._root, (after as { _root?: MapNode })._root);
}

function visitEntries(node: MapNode | undefined, visit: (entry: Entry) => void): void {
  if (node?.entry) visit(node.entry);
  node?.entries?.forEach((entry) => visit(entry));
  node?.nodes?.forEach((child) => visitEntries(child, visit));
}

/**
 * Visits, in order, the indexes at which two Lists differ. Returns how many leading indexes were
 * compared. The caller must compare the rest: usually the last 32 items or fewer, which a List
 * keeps outside its trie.
 */
export function walkLists(
  before: List<unknown>,
  after: List<unknown>,
  visit: (index: number) => void,
): number {
  const [a, b] = [before, after] as unknown as [ListInternals, ListInternals];
  if (a._origin !== b._origin || a._level !== b._level) return 0;
  const origin = a._origin;
  const end = ((Math.min(a._capacity, b._capacity) - 1) >> SHIFT) << SHIFT;

  const walk = (x: unknown, y: unknown, level: number, start: number): void => {
    for (let slot = 0; slot < WIDTH; slot++) {
      const position = start + slot * 2 ** level;
      if (position >= end) return;
      const childX = (x as ListNode | undefined)?.array[slot];
      const childY = (y as ListNode | undefined)?.array[slot];
      if (Object.is(childX, childY)) continue;
      if (level > 0) walk(childX, childY, level - SHIFT, position);
      else if (position >= origin) visit(position - origin);
    }
  };
  walk(a._root, b._root, a._level, 0);
  return Math.max(0, end - origin);
}

/** The List in which an OrderedMap keeps its entries. A removed entry leaves a hole. */
export function slotsOf(map: OrderedMap<unknown, unknown>): List<Entry | undefined> {
  return (map as unknown as { _list: List<Entry | undefined> })._list;
}

/** The Map whose keys are a Set's members. */
export function membersOf(set: Set<unknown>): Map<unknown, unknown> {
  return (set as unknown as { _map: Map<unknown, unknown> })._map;
}
