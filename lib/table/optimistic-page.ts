/**
 * Turns the answer to a query into its rows, with the window's pending writes on top.
 *
 * An answer names the rows of the page, with their sort values. The pending writes are whatever differs
 * between main's rows and the rows in the store. The window knows the order only between the first and
 * the last row of its page, and it may lack fields of a row. So it predicts by these rules:
 *
 * | the changed row    | is on the page afterwards if                                                  |
 * | ------------------ | ----------------------------------------------------------------------------- |
 * | was on the page    | its changed fields still match. It stays at an edge, until main says it left. |
 * | was not on the page | it now matches, and lies within the page, which it did not before.            |
 */
import { Map as ImmutableMap } from 'immutable';
import { compileCondition } from '../filter/matching.js';
import { sortValueOf } from '../filter/value-order.js';
import { compareTuples } from '../query/index-plan.js';
import type { Members, Page, Query, RowId } from '../query/query.js';
import { bisect, type Compare, type Tuple } from '../query/sorted-tuples.js';
import { changedRows, toRowId } from '../query/table-rows.js';
import { ABSENT } from '../values/container-kinds.js';
import { isMap, lookUp, type AnyMap } from '../values/maps.js';

/**
 * `confirmed` has main's rows as of the `page`, and `shown` has the rows in the store. `isStale` means that
 * sync is down, so a newer page may never come.
 */
export type ReadRows = (
  page: Page,
  confirmed: AnyMap,
  shown: AnyMap,
  isStale: boolean,
) => { rows: readonly unknown[]; total: number };

interface Item {
  tuple: Tuple;
  row: unknown;
}

interface Edits {
  removed: Tuple[];
  added: Item[];
}

export function createOptimisticPage({
  where,
  orderBy,
  offset,
  limit = Infinity,
}: Query): ReadRows {
  const sortFields = Object.keys(orderBy);
  const compare = compareTuples(Object.values(orderBy));
  const tests = Object.entries(where).map(
    ([field, condition]) => [field, compileCondition(condition)] as const,
  );
  /** The sorted page, without the pending writes, and what it was made from. */
  let base: { items: readonly Item[]; members: Members; confirmed?: AnyMap } = {
    items: [],
    members: ImmutableMap(),
  };
  let last: { items: readonly Item[]; rows: readonly unknown[]; total?: number } = {
    items: base.items,
    rows: [],
  };

  function updateBase(members: Members, confirmed: AnyMap): void {
    const ids = new Set(
      changedRows(base.members as never, members as never).map(([id]) => id as RowId),
    );
    for (const [key] of changedRows(base.confirmed ?? confirmed, confirmed)) {
      if (members.has(toRowId(key))) ids.add(toRowId(key));
    }
    const edits: Edits = { removed: [], added: [] };
    for (const id of ids) {
      const [old, values, row] = [base.members.get(id), members.get(id), lookUp(confirmed, id)];
      if (old) edits.removed.push([...old, id]);
      if (values && row !== ABSENT) edits.added.push({ tuple: [...values, id], row });
    }
    base = { items: applyEdits(base.items, edits, compare), members, confirmed };
  }

  const isChanged = (field: string, before: unknown, after: unknown): boolean =>
    !Object.is(lookUp(before, field), lookUp(after, field));
  const isMatch = (row: unknown): boolean =>
    isMap(row) && tests.every(([field, test]) => test(lookUp(row, field)));
  const tupleOf = (id: RowId, row: unknown): Tuple => [
    ...sortFields.map((field) => sortValueOf(lookUp(row, field))),
    id,
  ];

  function isWithin({ members, total }: Page, tuple: Tuple): boolean {
    const [first, final] = [base.items[0], base.items.at(-1)];
    const isAfterStart = offset === 0 || (!!first && compare(tuple, first.tuple) > 0);
    return (
      isAfterStart &&
      (offset + members.size >= total || (!!final && compare(tuple, final.tuple) < 0))
    );
  }

  function predict(page: Page, confirmed: AnyMap, shown: AnyMap): Edits & { total: number } {
    const prediction: Edits & { total: number } = { removed: [], added: [], total: page.total };
    for (const [key, before, row] of changedRows(confirmed, shown)) {
      const id = toRowId(key);
      const values = page.members.get(id);
      if (values) {
        prediction.removed.push([...values, id]);
        const stays =
          isMap(row) &&
          tests.every(
            ([field, test]) => !isChanged(field, before, row) || test(lookUp(row, field)),
          );
        const sorted = sortFields.map((field, at) =>
          isChanged(field, before, row) ? sortValueOf(lookUp(row, field)) : values[at]!,
        );
        if (stays) prediction.added.push({ tuple: [...sorted, id], row });
        else prediction.total--;
      } else {
        const belongs = (version: unknown): boolean =>
          isMatch(version) && isWithin(page, tupleOf(id, version));
        if (belongs(row) && !belongs(before))
          prediction.added.push({ tuple: tupleOf(id, row), row });
        prediction.total += Number(isMatch(row)) - Number(isMatch(before));
      }
    }
    return prediction;
  }

  function show(items: readonly Item[], total: number): ReturnType<ReadRows> {
    const rows = items === last.items ? last.rows : toRows(items, limit, last.rows);
    last = { items, rows, total };
    return { rows, total: Math.max(total, rows.length) };
  }

  /** While a newer page is on its way, a row that has left the store stays, so that the list does not flicker. */
  function showLast(shown: AnyMap, total: number, isStale: boolean): ReturnType<ReadRows> {
    const items = last.items.flatMap((item) => {
      const row = lookUp(shown, item.tuple.at(-1));
      return row !== ABSENT ? { ...item, row } : isStale ? [] : item;
    });
    return show(items, total - last.items.length + items.length);
  }

  return (page, confirmed, shown, isStale) => {
    // An outdated answer lacks the writes that main has just confirmed, so it would seem to undo them.
    if (page.isOutdated && last.total !== undefined) return showLast(shown, last.total, isStale);
    if (page.members !== base.members || confirmed !== base.confirmed)
      updateBase(page.members, confirmed);
    const prediction = predict(page, confirmed, shown);
    return show(applyEdits(base.items, prediction, compare), prediction.total);
  };
}

/** Returns `last` if that has the same rows. */
function toRows(
  items: readonly Item[],
  limit: number,
  last: readonly unknown[],
): readonly unknown[] {
  const rows = new Array<unknown>(Math.min(items.length, limit));
  let isSame = rows.length === last.length;
  for (let at = 0; at < rows.length; at++) {
    rows[at] = items[at]!.row;
    isSame &&= rows[at] === last[at];
  }
  return isSame ? last : rows;
}

/** Finds the place of each edit by a binary search, and copies the rest. Comparing text is slow. */
function applyEdits(
  items: readonly Item[],
  { removed, added }: Edits,
  compare: Compare,
): readonly Item[] {
  if (removed.length + added.length === 0) return items;
  const placeOf = (tuple: Tuple): number =>
    bisect(items.length, (at) => compare(items[at]!.tuple, tuple) < 0);
  const gone = new Set<Item | undefined>();
  for (const tuple of removed) {
    const item = items[placeOf(tuple)];
    if (item?.tuple.at(-1) === tuple.at(-1)) gone.add(item);
  }
  const edited: Item[] = [];
  let next = 0;
  function copyUpTo(end: number): void {
    for (; next < end; next++) if (!gone.has(items[next])) edited.push(items[next]!);
  }
  for (const item of added.sort((a, b) => compare(a.tuple, b.tuple))) {
    copyUpTo(placeOf(item.tuple));
    edited.push(item);
  }
  copyUpTo(items.length);
  return edited;
}
