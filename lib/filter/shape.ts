/**
 * A shape says which parts of a state a filter covers. With it, a window that holds only a view can
 * tell a field that the filter left out from a value that main does not have.
 */
import { LATEST, PRESENT } from '../libraries/redux-undo.js';
import { CommError } from '../errors.js';
import { entriesOtherThanRows } from '../patch/detect-tables.js';
import { ABSENT, kindOf } from '../values/container-kinds.js';
import { formatPath } from '../values/error-text.js';
import { FROM_ITEMS, isList } from '../values/lists.js';
import { buildMap, editMap, emptyLike, isMap, keysOf, lookUp, resolveKey } from '../values/maps.js';
import { parseFilter, type ParsedFilter, type Rule } from './parse.js';

/** `whole`: all of a value. `rows`: some entries of a collection. A Map: these fields of an object. */
export type Shape = 'whole' | 'rows' | Fields;
export type Fields = Map<string, Shape>;

/**
 * Parses a filter whose view must have the same shape as the state, because reducers will run on it.
 *
 * @param name names the option in an error.
 * @throws CommError `INVALID_FILTER`, also for a rule that moves its value or has a misplaced
 *   operation.
 */
export function parseInPlaceFilter(filter: unknown, name: string): ParsedFilter {
  let parsed: ParsedFilter;
  try {
    parsed = parseFilter(filter);
  } catch (thrown) {
    if (!(thrown instanceof CommError)) throw thrown;
    throw new CommError(thrown.code, `${name}: ${thrown.message}`, { path: thrown.path });
  }
  for (const rule of parsed.rules) {
    const mistake = findMistake(rule);
    if (mistake === undefined) continue;
    const path = formatPath(rule.source);
    throw new CommError('INVALID_FILTER', `${name}: ${path}: ${mistake}`, { path });
  }
  return parsed;
}

/** Operations whose names are unlikely to be keys of an app's state. */
const OPERATION_NAME = /^(sliceList|selectKeys|filterByValue|filterKeys)$/;

function findMistake({ source, target, ...operations }: Rule): string | undefined {
  // Outside a filter object, an operation would be taken for a key of the state, and would have no
  // effect. A restricted window would then get the fields that `filterKeys` was meant to hide.
  const keepsWholeValue = Object.keys(operations).length === 0;
  const keys = keepsWholeValue ? source.slice(0, -1) : source;
  const misplaced = keys.find((key) => OPERATION_NAME.test(key));
  if (misplaced) {
    return `"${misplaced}" works only in an object that has [SHAPE_FILTER_KEY]: true; for an entity table, pass { fields } to onlyEntities or entitiesWhere`;
  }
  if (operations.fields?.size === 0) return 'filterKeys keeps no field; list the fields to keep';
  if (JSON.stringify(source) !== JSON.stringify(target)) {
    return 'editPath, or a string as a rule, cannot be used here, because reducers need the state in its own shape';
  }
  return undefined;
}

export function shapeOf({ rules, reducers }: ParsedFilter): Fields {
  const root: Fields = new Map(reducers.map(([name]) => [name, new Map()]));
  for (const { source, target: _target, ...operations } of rules) {
    let fields = root;
    for (const key of source.slice(0, -1)) {
      if (!fields.has(key)) fields.set(key, new Map());
      fields = fields.get(key) as Fields;
    }
    fields.set(source.at(-1)!, Object.keys(operations).length > 0 ? 'rows' : 'whole');
  }
  return root;
}

/** The shape of a view that has been through two filters. */
export function intersectShapes<A extends Shape>(a: A, b: A): A {
  if (a === 'whole' || b === 'rows') return b;
  if (b === 'whole' || a === 'rows') return a;
  const [first, second] = [a as Fields, b as Fields];
  const shared = [...first].filter(([key]) => second.has(key));
  return new Map(
    shared.map(([key, shape]) => [key, intersectShapes(shape, second.get(key)!)]),
  ) as A;
}

/**
 * Gives each field that a view leaves out its initial value. Rows that it leaves out stay absent.
 * `view`, `initial` and the result may each be `ABSENT`.
 */
export function fillFromInitial(
  view: unknown,
  initial: unknown,
  shape: Shape,
  initialParent: unknown = {},
): unknown {
  if (shape === 'whole') return view;
  if (shape === 'rows') return view === ABSENT ? withoutRows(initial) : view;
  if (!isMap(initial)) {
    const isEmpty = !isMap(view) || keysOf(view).length === 0;
    return isEmpty && initial !== ABSENT ? initial : view;
  }

  const entries = new Map<unknown, unknown>(entriesOtherThanRows(initial, initialParent));
  for (const [key, inner] of shape) {
    const initialValue = entries.has(key) ? entries.get(key) : ABSENT;
    const value = fillFromInitial(lookUp(view, key), initialValue, inner, initial);
    entries.set(resolveKey(view, key), value);
  }
  if (entries.has(LATEST) && shape.has(PRESENT) && !shape.has(LATEST)) {
    entries.set(LATEST, entries.get(PRESENT));
  }
  const fill = (write: (key: unknown, value: unknown) => void): void =>
    entries.forEach((value, key) => write(key, value));
  // A filter turns a Record into a Map, and the reducer expects its Record.
  return kindOf(initial) === 'Record' ? editMap(initial, fill) : buildMap(initial, fill);
}

function withoutRows(collection: unknown): unknown {
  if (isList(collection)) return FROM_ITEMS[kindOf(collection)]!([]);
  return isMap(collection) ? emptyLike(collection) : collection;
}
