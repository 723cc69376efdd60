/** A table's selectors. Each returns the same array for as long as its items are the same. */
import { freeze } from 'immer';
import { isKey } from '../filter/matching.js';
import { reuseIfEqual } from '../filter/stage.js';
import { compareExactly } from '../filter/value-order.js';
import type { RowId } from '../query/query.js';
import { toRowId } from '../query/table-rows.js';
import type { Row, RowMap } from './row-operations.js';
import type { TableSelectors } from './table-types.js';

interface Sorted {
  rows: Row[];
  ids: unknown[];
}

/** A row that has come from a file or from main is not frozen yet. A change in place would reach no other store. */
const frozen = <Value>(row: Value): Value => freeze(row, true);

export function createSelectors(
  selectRows: (root: unknown, selectorName: string) => RowMap,
  selectId: (row: Row) => unknown,
  sortComparer: false | ((a: Row, b: Row) => number),
): TableSelectors<unknown, Row, unknown> {
  const sortedVersions = new WeakMap<RowMap, Sorted>();
  const lastPicks = new WeakMap<readonly unknown[], Row[]>();
  let lastIds: unknown[] = [];

  /** The id breaks ties, because the order in which rows were added differs between processes. */
  function sort(rows: RowMap): Sorted {
    let sorted = sortedVersions.get(rows);
    if (sorted) return sorted;
    const entries = Array.from(rows, ([key, row]): [RowId, Row] => [toRowId(key), frozen(row)]);
    entries.sort(
      (a, b) => (sortComparer && sortComparer(a[1], b[1])) || compareExactly(a[0], b[0]),
    );
    // A partial window may hold a row without its id.
    const ids = entries.map(([key, row]) => [selectId(row)].find(isKey) ?? key);
    lastIds = reuseIfEqual(lastIds, ids) as unknown[];
    sortedVersions.set(rows, (sorted = { rows: entries.map(([, row]) => row), ids: lastIds }));
    return sorted;
  }

  return {
    selectEntities: (root) => selectRows(root, 'selectEntities'),
    selectAll: (root) => sort(selectRows(root, 'selectAll')).rows,
    selectIds: (root) => sort(selectRows(root, 'selectIds')).ids,
    selectTotal: (root) => selectRows(root, 'selectTotal').size,
    selectById: (root, id) => frozen(selectRows(root, 'selectById').get(String(id))),
    selectByIds(root, ids) {
      const rows = selectRows(root, 'selectByIds');
      const picked = reuseIfEqual(
        lastPicks.get(ids),
        ids.flatMap((id) => frozen(rows.get(String(id))) ?? []),
      ) as Row[];
      lastPicks.set(ids, picked);
      return picked;
    },
  };
}
