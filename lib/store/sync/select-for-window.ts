/** In main: works out what a window gets of the synced slices, from its request and its permissions. */
import { CommError } from '../../errors.js';
import { compileFilter, type View } from '../../filter/compile.js';
import { isSwitchedOff, type ParsedFilter } from '../../filter/parse.js';
import { intersectShapes, parseInPlaceFilter, shapeOf } from '../../filter/shape.js';
import { createRestrictedBudget } from '../../filter/step-budget.js';
import type { Permissions } from '../../link/permissions.js';
import type { IndexPool } from '../../query/index-pool.js';
import type { Selection } from '../../replica/main/broadcaster.js';
import type { ReadRequest } from '../../replica/main/writers.js';
import { expect, OBJECT, TEXT, TEXTS } from '../../values/check-arguments.js';
import { ABSENT, type PlainObject } from '../../values/container-kinds.js';
import { findNearest, shorten } from '../../values/error-text.js';
import { read } from '../../values/maps.js';
import { QUERIES } from './query-port.js';
import { createQueryView, type QueryView } from './query-view.js';
import { createScopes, narrowToAskedRows } from './readable-rows.js';
import { addTablesTo, parseQueryList, withQueries, type Queries } from './select-queries.js';
import { partOf, pick } from './slice-values.js';

/** A restricted window is told of at most this many slices that it may not read. */
const MAX_DENIED = 100;

export interface MainState {
  slices: readonly string[];
  indexes: IndexPool;
  /** The answer to a query has changed although the state has not. */
  onBuilt(): void;
}

/** The filters of a selection, which remember their last run. A window's next selection reuses them. */
interface Filters {
  /** What the window may read, of the rows that its own filter asks for. */
  readView: (state: unknown) => unknown;
  /** The window's own filter, and its text. */
  ownView: View;
  ownText: string;
  work: { done: number; count?: (steps: number) => void };
}

export interface WindowSelection extends Selection {
  reusable?: { filters: Filters; queries?: Queries };
}

/**
 * @param previous is the window's selection so far, under the same permissions.
 * @throws CommError if the request is invalid, or names a slice that main does not sync.
 */
export function selectForWindow(
  { part, filter }: ReadRequest,
  permissions: Permissions | undefined,
  main: MainState,
  previous?: WindowSelection,
): WindowSelection {
  const { slices: mainSlices, indexes } = main;
  const getState = indexes.whole.read;
  expect(part, 'sync.slices', TEXTS, 'INVALID_MESSAGE');
  const asked = partOf(part!);
  const readable = permissions ? pick(permissions.read ?? {}, asked) : wholeOf(asked);
  const readFilter = parseInPlaceFilter(readable, 'allowOnly.read');
  const readShape = shapeOf(readFilter);
  const slices = asked.filter((name) => readShape.has(name));

  // Only a slice that the window may read is checked, so that it cannot probe for others.
  const unlisted = slices.find((name) => !mainSlices.includes(name));
  if (unlisted !== undefined) {
    const meant = permissions ? undefined : findNearest(unlisted, mainSlices);
    const hint = meant ? `; did you mean "${meant}"?` : '';
    const message = `main's store does not list "${unlisted}" in sync.slices${hint}`;
    throw new CommError('NOT_ALLOWED', message);
  }
  if (filter === undefined && !permissions) {
    return { key: JSON.stringify(slices), hasSlices: true, read: () => pick(getState(), slices) };
  }

  // The rules for a slice that the window may not read are neither parsed nor kept.
  const given = parseFilterText(filter ?? '{}');
  const wanted = { ...wholeOf(slices), ...pick(given, slices) };
  const denied = asked
    .filter((name) => !readShape.has(name) && !isSwitchedOff(read(given, name)))
    .slice(0, MAX_DENIED)
    .map(shorten);
  const ownFilter = parseInPlaceFilter(wanted, 'sync.stateFilter');
  const ownText = JSON.stringify(wanted);
  const filters = compileFilters(
    permissions && readFilter,
    ownFilter,
    ownText,
    previous?.reusable?.filters,
  );
  const { readView, ownView, work } = filters;
  const reusable = { filters, queries: previous?.reusable?.queries };
  const readFilterView = (): PlainObject => ownView(readView(getState()));

  const listed = read(given, QUERIES);
  const queries = listed === ABSENT ? undefined : parseQueryList(listed);
  const ownShape = queries ? addTablesTo(shapeOf(ownFilter), queries) : shapeOf(ownFilter);
  const createView = (): QueryView =>
    createQueryView({
      indexes,
      isRestricted: !!permissions,
      scopeOf: createScopes(indexes.whole, pick(readable, slices), readFilter, {
        countWork: work.count,
        keepsShape: true,
      }),
      onBuilt: main.onBuilt,
      countWork: work.count,
    });
  return {
    key: JSON.stringify([slices, wanted, readable, denied, queries]),
    hasSlices: true,
    ...(queries
      ? withQueries(readFilterView, queries, reusable, createView)
      : { read: readFilterView }),
    partial: { shape: intersectShapes(ownShape, readShape), denied },
    granted: permissions && {
      part: [...slices, ...denied],
      filter: JSON.stringify({ ...wanted, [QUERIES]: queries }),
    },
    takeWork() {
      const taken = work.done;
      work.done = 0;
      return taken;
    },
    reusable,
  };
}

/** The window's filter runs on what it may read, so not even its selectors can see the rest. */
function compileFilters(
  readFilter: ParsedFilter | undefined,
  ownFilter: ParsedFilter,
  ownText: string,
  previous: Filters | undefined,
): Filters {
  if (previous?.ownText === ownText) return previous;
  const work = previous?.work ?? createWorkCounter(!!readFilter);
  const options = { countWork: work.count, keepsShape: true };
  return {
    readView: readFilter
      ? compileFilter(narrowToAskedRows(readFilter, ownFilter), options)
      : identity,
    ownView: compileFilter(ownFilter, { ...options, budget: readFilter && createRestrictedBudget }),
    ownText,
    work,
  };
}

const identity = (state: unknown): unknown => state;

function createWorkCounter(isRestricted: boolean): Filters['work'] {
  const work: Filters['work'] = { done: 0 };
  if (isRestricted) work.count = (steps) => void (work.done += steps);
  return work;
}

const wholeOf = (slices: readonly string[]): PlainObject =>
  Object.fromEntries(slices.map((name) => [name, true]));

function parseFilterText(text: unknown): unknown {
  expect(text, 'sync.stateFilter', TEXT, 'INVALID_MESSAGE');
  const filter: unknown = JSON.parse(text as string);
  expect(filter, 'sync.stateFilter', OBJECT, 'INVALID_FILTER');
  return filter;
}
