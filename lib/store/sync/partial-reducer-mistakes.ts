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

/** `again` is a second run's result. What differs in it, such as a random id or the time, is no evidence. */
function hasOtherIdInMain([before, after, result, again]: unknown[]): boolean {
  const [predicted, repeated, actual] = [after, again, result].map((rows) =>
    addedRows(before, rows),
  );
  const others = [...actual!].filter(([id]) => !predicted!.has(id));
  return [...predicted!].some(([id, row]) => {
    if (actual!.has(id) || !repeated!.has(id)) return false;
    const fields = childrenOf(row)!.filter(
      ([field, value]) => !diff(value, lookUp(repeated!.get(id), field)),
    );
    return others.some(([otherId, other]) =>
      fields.every(([field, value]) => {
        const inMain = lookUp(other, field);
        return (
          !diff(value, inMain) ||
          (!isObject(value) && String(value) === id && String(inMain) === otherId)
        );
      }),
    );
  });
}

function hitsOtherRowInMain([before, after, result]: unknown[], action: WireAction): boolean {
  if (!isList(before) || !isList(result)) return false;
  const { meta: _meta, ...fields } = action;
  const kept = new Set(itemsOf(after));
  return itemsOf(before).some(
    (row, index) =>
      !kept.has(row) &&
      idOf(row) !== String(index) &&
      contains(fields, (leaf) => leaf === index) &&
      itemsOf(result).some((inMain) => !diff(row, inMain)),
  );
}

/** Returns the warning, if there is a mistake. */
export function findPartialMistake(
  { action, before, after, result }: Outcome,
  reduce: (slices: unknown, action: WireAction) => unknown,
): string | undefined {
  let again: unknown;
  for (const keys of changedContainers(before, after, [])) {
    const versions = [before, after, result].map((state) => valueAt(state, keys));
    const where = `The reducer for "${action.type}" does not suit a window that holds a part of "${formatPath(keys)}".`;
    if (hitsOtherRowInMain(versions, action)) {
      return `${where} It finds a row by its index, and main has another row at that index. Put the row's id in the action`;
    }
    if (addedRows(versions[0], versions[1]).size === 0) continue;
    again ??= reduce(before, action);
    if (hasOtherIdInMain([...versions, valueAt(again, keys)])) {
      return `${where} It numbers a new row, and main gave that row another id. A later action with the window's id would change some other row. Make the id before you dispatch, as with nanoid(), and put it in the action`;
    }
  }
  return undefined;
}
