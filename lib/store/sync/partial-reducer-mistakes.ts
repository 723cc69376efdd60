/**
 * In development: recognizes two reducers that work on a whole slice, and harm other rows in a partial
 * window. Each is recognized by how main's result differs from the window's own.
 *
 * - A reducer that numbers its rows: the row that the window added has another id in main.
 * - An action that names a row by its index: the row that the window changed is unchanged in main.
 */
import type { WireAction } from '../../link/protocol.js';
import { diff } from '../../patch/diff.js';
import { idOf } from '../../patch/row-similarity.js';
import { childrenOf, valueAt } from '../../values/children.js';
import { ABSENT, isObject, isSameKind } from '../../values/container-kinds.js';
import { formatPath } from '../../values/error-text.js';
import { isList, itemsOf } from '../../values/lists.js';
import { isMap, lookUp, type AnyMap } from '../../values/maps.js';
import { changedEntries } from '../../values/shallow-diff.js';

/** The synced slices before and after the window ran the action, and as main has confirmed them. */
interface Outcome {
  action: WireAction;
  before: unknown;
  after: unknown;
  result: unknown;
}

/** The paths of the maps and lists that differ. The items of a list are not looked into. */
function* changedContainers(
  before: unknown,
  after: unknown,
  keys: unknown[],
): Generator<unknown[]> {
  if (before === after || !isSameKind(before, after)) return;
  yield keys;
  if (!isMap(after)) return;
  for (const [key, old, now] of changedEntries(before as AnyMap, after).changes) {
    yield* changedContainers(old, now, [...keys, key]);
  }
}

/** The rows of a map or a list that an earlier version lacks, by their ids. */
function addedRows(before: unknown, after: unknown): Map<string, unknown> {
  if (!isSameKind(before, after)) return new Map();
  if (isMap(after)) {
    const added = changedEntries(before as AnyMap, after).changes.filter(
      ([, old, row]) => old === ABSENT && isMap(row),
    );
    return new Map(added.map(([key, , row]) => [String(key), row]));
  }
  const oldIds = new Set([undefined, ...itemsOf(before).map(idOf)]);
  return new Map(
    itemsOf(after).flatMap((row) => (oldIds.has(idOf(row)) ? [] : [[idOf(row)!, row]])),
  );
}

const contains = (value: unknown, test: (leaf: unknown) => boolean): boolean =>
  isObject(value) ? childrenOf(value)!.some(([, child]) => contains(child, test)) : test(value);

const mentions = (
  { meta: _meta, ...fields }: WireAction,
  test: (leaf: unknown) => boolean,
): boolean => contains(fields, test);

/** The ids that a run on `before` has added, and that main's result lacks. */
function idsMissingInMain([before, after, result]: unknown[]): string[] {
  const actual = addedRows(before, result);
  return [...addedRows(before, after).keys()].filter((id) => !actual.has(id));
}

/** Whether main agrees on a number beside the rows that the action has changed, such as a synced counter. */
function isCounterSynced(parents: unknown[]): boolean {
  const [before, after, result] = parents;
  if (!isMap(after) || !isSameKind(before, after)) return false;
  return changedEntries(before as AnyMap, after).changes.some(
    ([key, , now]) => typeof now === 'number' && lookUp(result, key) === now,
  );
}

/** The rows of a map or a list that a later version lacks or has replaced, each with its id and its index. */
function touchedRows(
  before: unknown,
  after: unknown,
): { row: unknown; id?: string; index?: number }[] {
  if (isList(before)) {
    const kept = new Set(itemsOf(after));
    return itemsOf(before).flatMap((row, index) =>
      kept.has(row) ? [] : [{ row, id: idOf(row), index }],
    );
  }
  if (!isMap(before)) return [];
  const { changes } = changedEntries(before, after as AnyMap);
  return changes.flatMap(([key, row]) =>
    idOf(row) === String(key) ? [{ row, id: String(key) }] : [],
  );
}

function hitsOtherRowInMain([before, after, result]: unknown[], action: WireAction): boolean {
  const touched = touchedRows(before, after);
  if (touched.length !== 1 || !isSameKind(before, result)) return false;
  const { row, id, index } = touched[0]!;
  // A map's rows have no index of their own, so any of their positions may be meant.
  const isIndex = (leaf: unknown): boolean =>
    index === undefined
      ? Number.isInteger(leaf) &&
        (leaf as number) >= 0 &&
        (leaf as number) < childrenOf(before)!.length
      : leaf === index;
  const inMain = isList(result) ? itemsOf(result) : [lookUp(result, id)];
  return (
    !mentions(action, (leaf) => String(leaf) === id) &&
    inMain.some((each) => !diff(row, each)) &&
    mentions(action, isIndex)
  );
}

/** Returns the warning, if there is a mistake. */
export function findPartialMistake(
  { action, before, after, result }: Outcome,
  reduce: (slices: unknown, action: WireAction) => unknown,
): string | undefined {
  const versionsAt = (keys: unknown[]): unknown[] =>
    [before, after, result].map((state) => valueAt(state, keys));

  /** A random id differs in a second run. An id that follows from the action is not added a second time. */
  function isNumbered(id: string, keys: unknown[]): boolean {
    const addedTo = (state: unknown): Map<string, unknown> =>
      addedRows(valueAt(state, keys), valueAt(reduce(state, action), keys));
    return (
      addedTo(before).has(id) &&
      addedTo(after).size > 0 &&
      !isCounterSynced(versionsAt(keys.slice(0, -1)))
    );
  }

  for (const keys of changedContainers(before, after, [])) {
    const versions = versionsAt(keys);
    const where = `The reducer for "${action.type}" does not suit a window that holds a part of "${formatPath(keys)}".`;
    if (hitsOtherRowInMain(versions, action)) {
      return `${where} It finds a row by its index, and main has another row at that index. Put the row's id in the action`;
    }
    const [id] = idsMissingInMain(versions);
    if (id !== undefined && isNumbered(id, keys)) {
      return `${where} It numbers a new row, and main gave that row another id. A later action with the window's id would change some other row. Make the id before you dispatch, as with nanoid(), and put it in the action`;
    }
  }
  return undefined;
}
