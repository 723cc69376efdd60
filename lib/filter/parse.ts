/**
 * Validates a filter and flattens it into a list of rules. Each rule reads one path of the state
 * (its source) and writes one path of the view (its target).
 */
import { CommError, type ErrorCode } from '../errors.js';
import { describe, formatPath, suggest } from '../values/error-text.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';
import { editPath } from './edit-path.js';
import { SHAPE_FILTER_KEY, type MatchValues } from './language.js';
import { findMistake, isKey, isLiteral, sizeOfCondition, type Matching } from './matching.js';

export type Path = readonly string[];
export type Slice = readonly [start: number, end?: number];
/** One step of a selector: a fixed key, a slice of a list, or the keys that a nested selector yields. */
export type SelectorStep = { key: string | number } | { slice: Slice } | { keys: SelectorStep[] };

/** A row passes if each of these fields equals a value that its selector yields. */
export type Conditions = [field: string, values: SelectorStep[]][];

/** The parsed fields of a filter object. */
export interface Operations {
  /** From `sliceList`. */
  slice?: Slice;
  only?: readonly (string | number)[];
  /** From `selectKeys`. */
  select?: SelectorStep[];
  /** From `filterByValue`. */
  where?: Conditions;
  matching?: Matching;
  idsOf?: string;
  /** From `filterKeys`. */
  fields?: ReadonlySet<string>;
  /**
   * Set for a rule that is just a selector. If that finds nothing, its key is left out of the view,
   * whereas a filter object gives an empty map.
   */
  omitIfEmpty?: boolean;
}

export interface Rule extends Operations {
  /** Both paths start with the name of a reducer. */
  source: Path;
  target: Path;
}

export interface ParsedFilter {
  rules: Rule[];
  /** The reducers that the view includes even if no rule finds anything, with their names in it. */
  reducers: [source: string, target: string][];
}

const MAX_DEPTH = 64;
const MAX_PARTS = 100_000;
const FIELDS = [
  'sliceList',
  'selectKeys',
  'selectRoot',
  'filterByValue',
  'filterKeys',
  'editPath',
  'only',
  'matching',
  'idsOf',
];

/** Whether a rule leaves its value out. */
export const isSwitchedOff = (rule: unknown): boolean =>
  rule === false || (isPlainObject(rule) && rule[SHAPE_FILTER_KEY] === false);

const looksLikeSlice = (value: unknown): value is Slice =>
  Array.isArray(value) &&
  (value.length === 1 || value.length === 2) &&
  value.every((bound) => typeof bound === 'number');

function reject(path: Path, hint: string, code: ErrorCode = 'INVALID_FILTER'): never {
  const where = formatPath(path);
  throw new CommError(code, `${where || 'stateFilter'}: ${hint}`, { path: where });
}

function rejectType(path: Path, expected: string, value: unknown): never {
  reject(path, `expected ${expected}, got ${describe(value)}`);
}

/** @throws CommError `INVALID_FILTER`, with the path of the mistake and a hint. */
export function parseFilter(filter: unknown): ParsedFilter {
  const rules: Rule[] = [];
  let parts = 0;

  /** Adds `size` to the number of parts, and throws if the filter is too deep or too large. */
  function checkLimits(path: Path, depth: number, size = 1): void {
    if (depth > MAX_DEPTH) reject(path, `nested deeper than ${MAX_DEPTH}`, 'LIMIT_EXCEEDED');
    parts += size;
    if (parts > MAX_PARTS) reject(path, `more than ${MAX_PARTS} parts`, 'LIMIT_EXCEEDED');
  }

  function parseRule(rule: unknown, source: Path): void {
    checkLimits(source, source.length);
    if (rule === false) return;
    if (rule === true) add(source, {});
    else if (typeof rule === 'string') add(source, {}, rule);
    else if (looksLikeSlice(rule)) add(source, { slice: parseSlice(rule, source) });
    else if (Array.isArray(rule))
      add(source, { select: parseSteps(rule, source), omitIfEmpty: true });
    else if (!isPlainObject(rule)) {
      rejectType(source, 'true, false, a string, an array or an object', rule);
    } else if (Object.hasOwn(rule, SHAPE_FILTER_KEY)) parseFilterObject(rule, source);
    else for (const key of Object.keys(rule)) parseRule(rule[key], [...source, key]);
  }

  function parseFilterObject(rule: PlainObject, source: Path): void {
    const { [SHAPE_FILTER_KEY]: isOn, ...fields } = rule;
    const at = (field: string): Path => [...source, field];
    if (typeof isOn !== 'boolean') rejectType(at(SHAPE_FILTER_KEY), 'true or false', isOn);
    if (!isOn) return;
    for (const name of Object.keys(fields)) {
      if (!FIELDS.includes(name))
        reject(source, `unknown field "${name}"; ${suggest(name, FIELDS)}`);
    }

    const { sliceList, selectKeys, selectRoot = [], filterByValue, filterKeys, editPath } = fields;
    if (!Array.isArray(selectRoot) || !selectRoot.every(isKey)) {
      rejectType(at('selectRoot'), 'an array of keys', selectRoot);
    }
    if (editPath !== undefined && typeof editPath !== 'string') {
      rejectType(at('editPath'), 'a string', editPath);
    }
    const operations: Operations = {};
    if (sliceList !== undefined) operations.slice = parseSlice(sliceList, at('sliceList'));
    if (fields.only !== undefined) operations.only = parseOnly(fields.only, at('only'));
    if (selectKeys !== undefined) {
      operations.select = parseSteps(selectKeys, at('selectKeys'), selectRoot);
    }
    const where = filterByValue === undefined ? [] : parseWhere(filterByValue, at('filterByValue'));
    if (where.length > 0) operations.where = where;
    const matching =
      fields.matching === undefined ? [] : parseMatching(fields.matching, at('matching'));
    if (matching.length > 0) operations.matching = matching;
    if (fields.idsOf !== undefined) operations.idsOf = parseIdsOf(fields, source);
    if (filterKeys !== undefined) operations.fields = parseFields(filterKeys, at('filterKeys'));
    add(source, operations, editPath);
  }

  function parseSteps(
    selector: unknown,
    path: Path,
    root: unknown[] = [],
    depth = 0,
  ): SelectorStep[] {
    if (!Array.isArray(selector)) rejectType(path, "a selector, such as ['selected']", selector);
    checkLimits(path, depth, root.length + selector.length);
    return [...root, ...(selector as unknown[])].map((step): SelectorStep => {
      if (isKey(step)) return { key: step };
      if (looksLikeSlice(step)) return { slice: parseSlice(step, path) };
      if (Array.isArray(step)) return { keys: parseSteps(step, path, root, depth + 1) };
      return rejectType(path, 'only keys, slices and selectors in a selector', step);
    });
  }

  function parseOnly(keys: unknown, path: Path): Operations['only'] {
    if (!Array.isArray(keys) || !keys.every(isKey)) rejectType(path, 'an array of ids', keys);
    checkLimits(path, 0, keys.length);
    return [...keys];
  }

  function parseWhere(where: unknown, path: Path): Conditions {
    if (!isPlainObject(where)) rejectType(path, '{ field: selector }', where);
    const fields = Object.keys(where);
    checkLimits(path, 0, fields.length);
    return fields.map((field) => {
      if (isLiteral(where[field])) {
        const expected = "a selector, such as ['selected']";
        const hint = 'to compare with a fixed value, use "matching"';
        reject([...path, field], `expected ${expected}, got ${describe(where[field])}; ${hint}`);
      }
      return [field, parseSteps(where[field], [...path, field])];
    });
  }

  function parseMatching(matching: unknown, path: Path): Matching {
    if (!isPlainObject(matching)) rejectType(path, '{ field: value }', matching);
    return Object.entries(matching).map(([field, condition]) => {
      const mistake = findMistake(condition);
      if (mistake) reject([...path, field], mistake);
      checkLimits(path, 0, sizeOfCondition(condition as MatchValues) + 1);
      return [field, condition as MatchValues];
    });
  }

  function parseFields(fields: unknown, path: Path): Set<string> {
    const isFlags =
      isPlainObject(fields) && Object.values(fields).every((on) => typeof on === 'boolean');
    const names = isFlags ? Object.keys(fields).filter((field) => fields[field]) : fields;
    if (!Array.isArray(names) || !names.every(isKey)) {
      rejectType(path, "['a', 'b'] or { a: true }", fields);
    }
    checkLimits(path, 0, names.length);
    return new Set(names.map(String));
  }

  function add(source: Path, operations: Operations, edit?: string): void {
    // For a rule on a whole reducer, `editPath` edits the reducer's name. For a deeper rule, the
    // name is fixed and `editPath` edits the keys below it.
    const fixed = source.slice(0, source.length > 1 ? 1 : 0);
    let edited = source.slice(fixed.length);
    if (edit !== undefined) {
      checkLimits(source, 0, edit.length);
      edited = editPath(edited, edit, (hint) => reject(source, hint));
      if (edited.length === 0) reject(source, `the edit "${edit}" leaves no path; keep one key`);
      checkLimits(source, edited.length);
    }
    rules.push({ ...operations, source, target: [...fixed, ...edited] });
  }

  if (!isPlainObject(filter) || Object.hasOwn(filter, SHAPE_FILTER_KEY)) {
    rejectType([], 'an object whose keys name reducers', filter);
  }
  const reducers: ParsedFilter['reducers'] = [];
  for (const [name, rule] of Object.entries(filter)) {
    const first = rules.length;
    parseRule(rule, [name]);
    if (!isSwitchedOff(rule)) reducers.push([name, rules[first]?.target[0] ?? name]);
  }
  const overlap = findOverlap(rules);
  if (overlap) {
    const [a, b] = overlap;
    const hint = `writes ${formatPath(b.target)}, where ${formatPath(a.source)} writes too`;
    reject(b.source, `${hint}; give one of them another editPath`);
  }
  return { rules, reducers };
}

function parseIdsOf({ idsOf, filterKeys }: PlainObject, source: Path): string {
  const path = [...source, 'idsOf'];
  if (typeof idsOf !== 'string') rejectType(path, "a key, such as 'entities'", idsOf);
  if (source.length === 1) reject(path, 'the ids and their rows must be in the same slice');
  if (filterKeys !== undefined) reject(path, `ids have no fields; put filterKeys on "${idsOf}"`);
  return idsOf;
}

function parseSlice(slice: unknown, path: Path): Slice {
  // Turn -0 into 0. Immutable reads -0 as the end of a list, but an array reads it as the start.
  if (looksLikeSlice(slice) && slice.every(Number.isInteger)) {
    return slice.map((bound) => bound || 0) as never;
  }
  return rejectType(path, 'a slice of whole numbers, [start] or [start, end]', slice);
}

/** Finds two rules whose targets are the same, or of which one target lies inside the other. */
export function findOverlap<T extends { target: Path }>(rules: readonly T[]): [T, T] | undefined {
  /** A tree of the target paths seen so far. Each key holds the first rule whose path used it. */
  type PathTree = Map<string, [first: T, inside: PathTree]>;
  const top: PathTree = new Map();
  for (const rule of rules) {
    let level = top;
    for (const [at, key] of rule.target.entries()) {
      const [first, inside] = level.get(key) ?? [rule, new Map()];
      const isLast = at + 1 === Math.min(first.target.length, rule.target.length);
      if (first !== rule && isLast) return [first, rule];
      level.set(key, [first, inside]);
      level = inside;
    }
  }
  return undefined;
}
