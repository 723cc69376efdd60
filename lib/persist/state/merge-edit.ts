/** A three-way merge, which applies an edit of the file on top of the app's unsaved changes. */
import { reconcile } from '../../patch/apply.js';
import { diff } from '../../patch/diff.js';
import { idOf } from '../../patch/row-similarity.js';
import { ABSENT, isSameKind, kindOf } from '../../values/container-kinds.js';
import { FROM_ITEMS, isList, itemsOf } from '../../values/lists.js';
import { editMap, isMap, keysOf, read, type AnyMap } from '../../values/maps.js';

/**
 * Where the edit and the app have changed the same value, the edit wins. The rows of a list are matched
 * by their ids. A list without ids counts as one value.
 *
 * @param base is what the file held before the edit.
 */
export function mergeEdit(base: unknown, edited: unknown, current: unknown): unknown {
  if (!diff(base, edited, false)) return current;
  if (!isSameKind(base, edited) || !isSameKind(edited, current)) return edited;
  if (isMap(current)) return mergeMaps(base as AnyMap, edited as AnyMap, current);

  const tables = isList(current) ? [base, edited, current].map(byId) : [];
  const [baseRows, editedRows, currentRows] = tables;
  if (!baseRows || !editedRows || !currentRows) return reconcile(current, edited);
  const merged = mergeMaps(baseRows, editedRows, currentRows);
  const isSameOrder = !diff(keysOf(baseRows), keysOf(editedRows));
  const ids = new Set([...keysOf(isSameOrder ? currentRows : editedRows), ...keysOf(merged)]);
  const rows = [...ids].map((id) => read(merged, id)).filter((row) => row !== ABSENT);
  return FROM_ITEMS[kindOf(current)]!(rows);
}

function mergeMaps(base: AnyMap, edited: AnyMap, current: AnyMap): AnyMap {
  return editMap(current, (write) => {
    for (const key of new Set([...keysOf(base), ...keysOf(edited)])) {
      const merged = mergeEdit(read(base, key), read(edited, key), read(current, key));
      if (!Object.is(merged, read(current, key))) write(key, merged);
    }
  });
}

/** `undefined` unless each row has an id of its own. */
function byId(list: unknown): AnyMap | undefined {
  const items = itemsOf(list);
  const rows = new Map(items.map((row) => [idOf(row), row]));
  return rows.size === items.length && !rows.has(undefined)
    ? (rows as unknown as AnyMap)
    : undefined;
}
