/** The changes that a table can make to its rows. Each returns the same Map if nothing has changed. */
import { current, freeze, Immer, isDraft, isDraftable } from 'immer';
import { isKeyed, type Map as ImmutableMap } from 'immutable';
import { CommError } from '../errors.js';
import type { MatchValues } from '../filter/language.js';
import { compileMatching, findMistake, isKey } from '../filter/matching.js';
import { ARRAY, expect, FUNCTION, OBJECT, type Expectation } from '../values/check-arguments.js';
import { mapChildren } from '../values/children.js';
import { isPlainObject, kindOf, type PlainObject } from '../values/container-kinds.js';
import type { Update } from './table-types.js';

export type Row = PlainObject;
export type RowMap = ImmutableMap<string, Row>;

type Operation<Argument = unknown> = (rows: RowMap, argument: Argument) => RowMap;

export interface RowOperations {
  addOne: Operation;
  addMany: Operation;
  setOne: Operation;
  setMany: Operation;
  setAll: Operation;
  upsertOne: Operation;
  upsertMany: Operation;
  updateOne: Operation<Update<Row, unknown>>;
  updateMany: Operation<Update<Row, unknown>[]>;
  removeOne: Operation;
  removeMany: Operation;
  removeAll(rows: RowMap): RowMap;
  /** Runs the recipe, and returns the function that puts its result into the rows. */
  edit(rows: RowMap, id: unknown, recipe: (row: Row) => unknown): (rows: RowMap) => RowMap;
}

const ID: Expectation = ['a string or a number', isKey];
const ROW: Expectation = ['a plain object', isPlainObject];

/**
 * Immer does not look inside an Immutable Map. A part of the reducer's draft that got into a row would
 * stay a draft, and be revoked when the reducer returns. Immer's `current` is not used for objects and
 * arrays, because Redux Toolkit may have made the draft with another version of Immer.
 */
function withoutDrafts(value: unknown): unknown {
  if (!isDraft(value))
    return isDraftable(value) && !Object.isFrozen(value)
      ? mapChildren(value, withoutDrafts)
      : value;
  return kindOf(value) === 'leaf' ? current(value) : mapChildren(value, withoutDrafts, true);
}

/** A row is frozen, so that a reducer which changes it in place throws. */
const toStored = (row: Row): Row => freeze(withoutDrafts(row) as Row, true);

function merge(row: Row, changes: Row): Row {
  const isSame = Object.keys(changes).every(
    (field) => Object.hasOwn(row, field) && Object.is(row[field], changes[field]),
  );
  return isSame ? row : { ...row, ...changes };
}

function listOf(rows: unknown): Iterable<unknown> {
  if (isPlainObject(rows)) return Object.values(rows);
  if (kindOf(rows) !== 'leaf' && isKeyed(rows)) return rows.values();
  expect(rows, 'table: the rows', ['an array, or an object of rows by id', Array.isArray]);
  return rows as unknown[];
}

export function createRowOperations(selectId: (row: Row) => unknown): RowOperations {
  // A frozen result would hide the drafts in it from `withoutDrafts`.
  const immer = new Immer({ autoFreeze: false });

  function keyOf(row: Row): string {
    const id = selectId(row);
    expect(id, "table: a row's id", ID);
    return String(id);
  }

  /** `resolve` gives the row to keep if the table has a row with that id already. */
  const putAll =
    (resolve: (old: Row, given: Row) => Row): Operation =>
    (rows, given) =>
      rows.withMutations((draft) => {
        for (const row of listOf(given) as Iterable<Row>) {
          expect(row, 'table: a row', ROW);
          const key = keyOf(row);
          const old = draft.get(key);
          const kept = old ? resolve(old, row) : row;
          if (kept !== old) draft.set(key, toStored(kept));
        }
      });

  const addMany = putAll((old) => old);
  const setMany = putAll((_, given) => given);
  const upsertMany = putAll(merge);

  /** A partial window may hold a row without its id, so the row moves only if its id has changed. */
  function replace(rows: RowMap, id: unknown, change: (row: Row) => Row): RowMap {
    const old = rows.get(String(id));
    const row = old && change(old);
    if (!row || row === old) return rows;
    if (selectId(row) === selectId(old)) return rows.set(String(id), toStored(row));
    return rows.delete(String(id)).set(keyOf(row), toStored(row));
  }

  function updateMany(rows: RowMap, updates: Update<Row, unknown>[]): RowMap {
    expect(updates, 'table: the updates', ARRAY);
    // As in the entity adapter, each id means the row that had it before any of the updates.
    const changesById = new Map<string, Row>();
    for (const update of updates) {
      expect(update?.changes, 'table: the "changes" of an update', OBJECT);
      expect(update.id, 'table: the "id" of an update', ID);
      const key = String(update.id);
      if (rows.has(key)) changesById.set(key, { ...changesById.get(key), ...update.changes });
    }
    return [...changesById].reduce(
      (rest, [key, changes]) => replace(rest, key, (row) => merge(row, changes)),
      rows,
    );
  }

  function removeMany(rows: RowMap, which: unknown): RowMap {
    // Not in `withMutations`, where deleting is unsafe: see `editPersistent` in values/maps.ts.
    if (Array.isArray(which))
      return which.reduce((rest: RowMap, id) => rest.delete(String(id)), rows);
    const { where } = { ...(which as { where: unknown }) };
    expect(where ?? which, 'table.removeMany', [
      'an array of ids, or { where }',
      () => isPlainObject(where),
    ]);
    const conditions = Object.entries(where as Record<string, MatchValues>);
    for (const [field, condition] of conditions) {
      const mistake = findMistake(condition);
      if (mistake)
        throw new CommError('INVALID_ARGUMENT', `table.removeMany: where.${field}: ${mistake}`);
    }
    return conditions.length === 0
      ? rows
      : removeMany(rows, [...rows.toSeq().filter(compileMatching(conditions)).keys()]);
  }

  return {
    addOne: (rows, row) => addMany(rows, [row]),
    addMany,
    setOne: (rows, row) => setMany(rows, [row]),
    setMany,
    setAll: (rows, given) => setMany(rows.clear(), given),
    upsertOne: (rows, row) => upsertMany(rows, [row]),
    upsertMany,
    updateOne: (rows, update) => updateMany(rows, [update]),
    updateMany,
    removeOne: (rows, id) => removeMany(rows, [id]),
    removeMany,
    removeAll: (rows) => rows.clear(),
    edit(rows, id, recipe) {
      expect(recipe, 'table.edit: recipe', FUNCTION);
      // A recipe such as `(row) => row.tags.push(tag)` returns a value by accident.
      const run = (draft: Row): Row | undefined => [recipe(draft)].find(isPlainObject);
      const old = rows.get(String(id));
      const edited = old && immer.produce(old, run);
      return (latest) =>
        replace(latest, id, (row) => {
          if (!edited || edited === old) return row;
          if (row === old) return edited;
          throw new CommError(
            'INVALID_ARGUMENT',
            "table.edit: the recipe changed its row both through its draft and with another of the table's methods",
          );
        });
    },
  };
}
