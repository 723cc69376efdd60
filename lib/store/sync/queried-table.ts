/**
 * In main: the rows of one table that a window holds. They are the rows of its filter and of all its
 * queries. A row has every field that any of those asks for.
 */
import { pickFields } from '../../filter/filter-rows.js';
import { pickIds } from '../../filter/id-lists.js';
import { reuseIfEqual } from '../../filter/stage.js';
import type { Members, Query, RowId } from '../../query/query.js';
import { changedRows, rowsOf, tableAt, toRowId } from '../../query/table-rows.js';
import { ABSENT, isSameKind } from '../../values/container-kinds.js';
import { isList, itemsOf } from '../../values/lists.js';
import {
  editMap,
  emptyLike,
  isMap,
  keysOf,
  lookUp,
  resolveKey,
  withEntry,
  type AnyMap,
} from '../../values/maps.js';
import { changedEntries } from '../../values/shallow-diff.js';

export interface QueriedTable {
  /** A query's page has changed. */
  setMembers(query: Query, before: Members, after: Members): void;
  /** Works out the held rows, from the table and from the filter's view. Returns whether they changed. */
  update(table: unknown, filterView: unknown): boolean;
  /** Puts the held rows into a view. `state` is what the view was made from. */
  addTo(view: unknown, state: unknown): unknown;
}

interface Held {
  /** All the table's rows, and those that the filter selects. */
  all: AnyMap;
  filtered: AnyMap;
  rows: AnyMap;
  /** For an entity adapter's state: all its ids, those that the filter selects, and those that are held. */
  ids?: { all: unknown; filtered: unknown; held: unknown };
}

/** @param seeRow gives what the window may read of a row. */
export function createQueriedTable(
  path: readonly string[],
  seeRow = (row: unknown): unknown => row,
): QueriedTable {
  const queriesOf = new Map<RowId, Set<Query>>();
  const dirty = new Set<RowId>();
  /** `undefined` while there is nothing to add, because the table is missing or is held whole. */
  let held: Held | undefined;

  function rowFor(id: RowId, { all, filtered, rows }: Held): unknown {
    const fromFilter = lookUp(filtered, id);
    const stored = queriesOf.has(id) ? lookUp(all, id) : ABSENT;
    const whole = seeRow(stored);
    if (!isMap(whole)) return fromFilter;
    const queries = [...queriesOf.get(id)!];
    if (queries.some(({ fields }) => !fields))
      return whole === stored ? whole : reuseIfEqual(lookUp(rows, id), whole);
    const wanted = new Set(['id', ...queries.flatMap(({ fields }) => fields!)]);
    const pruned = pickFields(
      whole,
      (field) => wanted.has(field) || lookUp(fromFilter, field) !== ABSENT,
    );
    return reuseIfEqual(lookUp(rows, id), pruned);
  }

  /** Returns whether a row has entered or left. */
  function writeDirtyRows(current: Held): boolean {
    const writes: [key: unknown, row: unknown][] = [];
    let haveKeysChanged = false;
    for (const id of dirty) {
      const [old, row] = [lookUp(current.rows, id), rowFor(id, current)];
      if (row === old) continue;
      haveKeysChanged ||= old === ABSENT || row === ABSENT;
      writes.push([resolveKey(row === ABSENT ? current.rows : current.all, id), row]);
    }
    if (writes.length > 0)
      current.rows = editMap(current.rows, (write) => writes.forEach((entry) => write(...entry)));
    return haveKeysChanged;
  }

  function updateIds(
    current: Held,
    all: unknown,
    filtered: unknown,
    haveKeysChanged: boolean,
  ): void {
    const last = current.ids;
    if (!isList(all) || all === filtered) return void (current.ids = undefined);
    if (!haveKeysChanged && last?.all === all && last.filtered === filtered) return;
    const wanted = keysOf(current.rows).concat(isList(filtered) ? itemsOf(filtered) : []);
    current.ids = { all, filtered, held: reuseIfEqual(last?.held, pickIds(all, wanted)) };
  }

  function startAfresh(all: AnyMap, filtered: AnyMap): Held {
    for (const id of queriesOf.keys()) dirty.add(id);
    return { all, filtered, rows: isSameKind(filtered, all) ? filtered : emptyLike(all) };
  }

  function follow(current: Held, all: AnyMap, filtered: AnyMap): Held {
    for (const [key] of changedRows(current.filtered, filtered)) dirty.add(toRowId(key));
    for (const [key] of changedRows(current.all, all)) {
      if (queriesOf.has(toRowId(key))) dirty.add(toRowId(key));
    }
    return Object.assign(current, { all, filtered });
  }

  return {
    setMembers(query, before, after) {
      if (before === after) return;
      for (const [key, old, current] of changedEntries(before as never, after as never).changes) {
        const id = key as RowId;
        if (old === ABSENT) queriesOf.set(id, (queriesOf.get(id) ?? new Set<Query>()).add(query));
        else if (current !== ABSENT) continue;
        else if (queriesOf.get(id)!.delete(query) && queriesOf.get(id)!.size === 0)
          queriesOf.delete(id);
        dirty.add(id);
      }
    },
    update(table, filterView) {
      const [lastRows, lastIds] = [held?.rows, held?.ids?.held];
      const filteredTable = tableAt(filterView, path);
      const [all, filtered] = [lookUp(table, 'entities'), rowsOf(filteredTable)];
      if (!isMap(all) || all === filtered) held = undefined;
      else {
        held =
          held && isSameKind(held.all, all)
            ? follow(held, all, filtered)
            : startAfresh(all, filtered);
        updateIds(held, lookUp(table, 'ids'), lookUp(filteredTable, 'ids'), writeDirtyRows(held));
      }
      dirty.clear();
      return held?.rows !== lastRows || held?.ids?.held !== lastIds;
    },
    addTo(view, state) {
      if (!held) {
        // The window would take a slice that is missing for one that main has no reducer for.
        const [name] = path as [string];
        const isMissing = lookUp(view, name) === ABSENT && lookUp(state, name) !== ABSENT;
        return isMissing ? withValueAt(view, state, [name], emptyLike(lookUp(state, name))) : view;
      }
      const withRows = withValueAt(view, state, [...path, 'entities'], held.rows);
      return held.ids ? withValueAt(withRows, state, [...path, 'ids'], held.ids.held) : withRows;
    },
  };
}

/** A map that the view lacks on the way is made like the state's map at that place. */
function withValueAt(
  view: unknown,
  state: unknown,
  [key, ...rest]: readonly string[],
  value: unknown,
): unknown {
  if (key === undefined) return value;
  const child = withValueAt(lookUp(view, key), lookUp(state, key), rest, value);
  return withEntry(isMap(view) ? view : emptyLike(state), resolveKey(state, key), child);
}
