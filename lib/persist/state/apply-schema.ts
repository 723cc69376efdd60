/**
 * Takes the values that the `schema` option rejects out of a loaded state. A rejected value gets its
 * initial value. If it has none, its row is left out, or else the value itself.
 */
import { entriesOtherThanRows, idListsOf } from '../../patch/detect-tables.js';
import { diff } from '../../patch/diff.js';
import { childAt, mapChildren, valueAt } from '../../values/children.js';
import { ABSENT, kindOf } from '../../values/container-kinds.js';
import { formatPath } from '../../values/error-text.js';
import { groupBy } from '../../values/group-by.js';
import { FROM_ITEMS, isList, itemsOf } from '../../values/lists.js';
import { isMap, read, resolveKey } from '../../values/maps.js';
import { findRejections, type Rejection, type Schema } from '../../values/schema.js';
import { correspondingPath, startsWith, withValuesAt, type Keys, type PathValue } from './paths.js';

export interface SchemaSpec {
  schema: Schema;
  initial: unknown;
  /** The part of a state that the file holds. */
  toChecked(state: unknown): unknown;
  /** Whether the value at a path did not come from the file, as an omitted value does not. */
  isExempt(keys: Keys): boolean;
}

/** A validator may stop at its first issue, and a repair can reveal another. So it is run until it passes. */
const MAX_ROUNDS = 1000;

/** Stands for a list item that is to be removed. `ABSENT` would leave a gap. */
const REMOVED = Symbol();

/** @throws if the state cannot be repaired. */
export function applySchema(
  loaded: unknown,
  spec: SchemaSpec,
): [state: unknown, rejected: Rejection[]] {
  const rejected: Rejection[] = [];
  const check = (value: unknown): Rejection[] =>
    findRejections(spec.schema, withPlainTables(spec.toChecked(value)), 'persist.schema');
  let ofInitial: Rejection[] | undefined;
  const isRejectedInInitial = (keys: Keys): boolean =>
    (ofInitial ??= spec.initial === ABSENT ? [] : check(spec.initial)).some((rejection) =>
      startsWith(keys.map(String), rejection.keys.map(String)),
    );
  let state = loaded;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const findRepair = createRepairFinder(state, spec.initial, isRejectedInInitial);
    const repairs: PathValue[] = [];
    for (const rejection of check(state)) {
      const repair = !spec.isExempt(rejection.keys) && findRepair(rejection);
      if (!repair) continue;
      rejected.push(rejection);
      repairs.push(repair);
      if (repair[0].length === 0 && repair[1] === ABSENT) throw beyondRepair(rejection, rejected);
    }
    if (repairs.length === 0) return [state, rejected];
    state = withRepairs(state, repairs);
  }
  throw new Error(`the schema rejects too many values, such as ${describeRejection(rejected[0]!)}`);
}

/** A schema sees a table's rows as an object, so the schema for an entity adapter's rows fits them too. */
function withPlainTables(value: unknown, seen = new Map<unknown, unknown>()): unknown {
  if (kindOf(value) !== 'object' && kindOf(value) !== 'array') return value;
  const convert = (child: unknown, key: unknown): unknown =>
    key === 'entities' && kindOf(child) === 'Map'
      ? Object.fromEntries(child as Map<string, unknown>)
      : withPlainTables(child, seen);
  if (!seen.has(value)) seen.set(value, mapChildren(value, convert));
  return seen.get(value);
}

/** A later rejection of the same value is about what an earlier repair has made of it. */
function beyondRepair(last: Rejection, all: Rejection[]): Error {
  const first = all.find(({ keys }) => formatPath(keys) === formatPath(last.keys))!;
  return new Error(`the schema rejects ${describeRejection(first)}, which has no initial value`);
}

export const describeRejection = ({ keys, reason }: Rejection): string =>
  `${formatPath(keys) || 'the whole value'} (${reason})`;

/** The finder returns `undefined` where the initial state is no better: the file is not at fault there. */
function createRepairFinder(
  state: unknown,
  initial: unknown,
  isRejectedInInitial: (keys: Keys) => boolean,
): (rejection: Rejection) => PathValue | undefined {
  const fields = new Map<unknown, Set<unknown>>();

  function initialAt(keys: Keys): unknown {
    const path = correspondingPath(keys, state, initial);
    // The item at the same index of an initial list is another row.
    return path && !(keys.length > 0 && isList(valueAt(state, keys.slice(0, -1))))
      ? valueAt(initial, path)
      : ABSENT;
  }

  function isRow(keys: Keys): boolean {
    const parent = valueAt(state, keys.slice(0, -1));
    if (valueAt(state, keys) === ABSENT) return false;
    if (!isMap(parent)) return isList(parent);
    if (!fields.has(parent)) {
      const holder = keys.length > 1 ? valueAt(state, keys.slice(0, -2)) : undefined;
      fields.set(parent, new Set(entriesOtherThanRows(parent, holder).map(([key]) => key)));
    }
    return !fields.get(parent)!.has(keys.at(-1));
  }

  /** `undefined` if the value is already as it would be after a repair. */
  function repairAt(keys: Keys): PathValue | undefined {
    const [value, initialValue] = [valueAt(state, keys), initialAt(keys)];
    if (initialValue !== ABSENT)
      return diff(value, initialValue) ? [keys, initialValue] : undefined;
    for (let length = keys.length; length > 0; length--) {
      const row = keys.slice(0, length);
      if (isRow(row)) return [row, isList(valueAt(state, row.slice(0, -1))) ? REMOVED : ABSENT];
    }
    return value === ABSENT ? undefined : [keys, ABSENT];
  }

  return (rejection) => {
    let value = state;
    let keys = rejection.keys.map((given) => {
      const key = resolveKey(value, given);
      value = childAt(value, key);
      return key;
    });
    let repair = repairAt(keys);
    if (repair || isRejectedInInitial(correspondingPath(keys, state, initial) ?? keys))
      return repair;
    // The value does not fit those beside it, as in a union, or it is missing.
    while (!repair && keys.length > 0) repair = repairAt((keys = keys.slice(0, -1)));
    return repair;
  };
}

function withRepairs(state: unknown, repairs: readonly PathValue[], depth = 0): unknown {
  const own = repairs.find(([keys]) => keys.length === depth);
  if (own) return own[1];
  const byKey = groupBy(repairs, ([keys]) => keys[depth]);
  const repairChild = (child: unknown, key: unknown): unknown =>
    byKey.has(key) ? withRepairs(child, byKey.get(key)!, depth + 1) : child;
  if (!isMap(state)) {
    const repaired = mapChildren(state, repairChild);
    return isList(repaired) ? filterList(repaired, (item) => item !== REMOVED) : repaired;
  }
  const changes = [...byKey.keys()].flatMap((key): PathValue[] => {
    const [before, after] = [read(state, key), repairChild(read(state, key), key)];
    // A row that leaves a table also leaves the list of its ids.
    const idLists = isMap(before) && isMap(after) ? idListsOf(before, state) : [];
    const isKept = (id: unknown): boolean => valueAt(after, [id]) !== ABSENT;
    return [
      [[key], after],
      ...idLists.map(([name, ids]): PathValue => [[name], filterList(ids, isKept)]),
    ];
  });
  return withValuesAt(state, changes);
}

const filterList = (list: unknown, isKept: (item: unknown) => boolean): unknown =>
  FROM_ITEMS[kindOf(list)]?.(itemsOf(list).filter(isKept)) ?? list;
