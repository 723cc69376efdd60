/** Keeps one query's page and total current, from the moves in its index. */
import { Map as ImmutableMap } from 'immutable';
import { CommError } from '../errors.js';
import { ABSENT } from '../values/container-kinds.js';
import { formatPath } from '../values/error-text.js';
import { editMap, isMap, lookUp, type AnyMap } from '../values/maps.js';
import { planQuery, STRAY_ROWS, type IndexSpec } from './index-plan.js';
import { indexKeyOf, type IndexLease, type IndexPool, type Scope } from './index-pool.js';
import type { Members, Page, Query, RowId } from './query.js';
import { createRowIndex, type Move, type RowIndex } from './row-index.js';
import type { SortedTuples, Tuple } from './sorted-tuples.js';
import { rowsOf } from './table-rows.js';

export interface RunningQuery {
  /** Identifies the shared index that the query needs. Nothing is built before the first `read`. */
  indexKey: string;
  /**
   * Returns the same page until that changes, and `undefined` until the index is first built.
   *
   * @param table is the value at the query's path, in its scope.
   * @throws CommError if that is no table, or if the page has more than `maxRows` rows.
   */
  read(table: unknown, maxRows?: number): Page | undefined;
  stop(): void;
}

/** For each row that may have changed: its tuple if it is on the page. */
type Placements = Map<RowId, Tuple | undefined>;

const idIn = (tuple: Tuple): RowId => tuple.at(-1) as RowId;

const seenThrough = ({ seeRow }: Scope, spec: IndexSpec): IndexSpec =>
  seeRow ? { ...spec, tupleOf: (key, row) => spec.tupleOf(key, seeRow(row)) } : spec;

/** @param onBuilt is called when `read` has a new page although the table has not changed. */
export function runQuery(
  pool: IndexPool,
  scope: Scope,
  query: Query,
  onBuilt: () => void,
): RunningQuery {
  const { path, offset, limit = Infinity } = query;
  const { index: planned, positionOf, sortValuesOf, ids } = planQuery(query);
  const spec = seenThrough(scope, planned);
  const firstSpec = ids ? seenThrough(scope, STRAY_ROWS) : spec;
  let lease: IndexLease | undefined;
  /** For a query that lists its ids: a small index that is not shared. */
  let ownIndex: RowIndex | undefined;
  let page: Page | undefined;
  let version = 0;

  /** Rows that are listed by id are looked up, unless the table stores some rows under other keys. */
  function findIndex(rows: AnyMap): RowIndex | undefined {
    lease ??= pool.leaseIndex(scope, path, firstSpec, onBuilt);
    if (!ids) return lease.index;
    const strays = lease.index.update(rows);
    if (strays)
      ownIndex ??= createRowIndex(spec, { onBuilt, ids: strays.size() === 0 ? ids : undefined });
    return ownIndex;
  }

  function placeAll(tuples: SortedTuples, start: number, end: number): Placements {
    const placements: Placements = new Map();
    for (const id of page?.members.keys() ?? []) placements.set(id, undefined);
    for (const tuple of tuples.slice(start, end)) placements.set(idIn(tuple), tuple);
    return placements;
  }

  /** A move shifts each other row by at most one place. So only rows near the page's edges can cross them. */
  function placeMoved(tuples: SortedTuples, start: number, end: number, moves: Move[]): Placements {
    const placements: Placements = new Map();
    for (const { from, to } of moves) {
      const position = to && tuples.countWhile((other) => spec.compare(other, to) < 0);
      const isOnPage = position !== undefined && position >= start && position < end;
      placements.set(idIn((to ?? from)!), isOnPage ? to : undefined);
    }
    for (const edge of [start, end]) {
      const first = Math.max(0, edge - moves.length);
      tuples.slice(first, Math.min(tuples.size(), edge + moves.length)).forEach((tuple, at) => {
        placements.set(idIn(tuple), first + at >= start && first + at < end ? tuple : undefined);
      });
    }
    return placements;
  }

  function withPlacements(members: Members, placements: Placements): Members {
    return editMap(members as never, (write) => {
      for (const [id, tuple] of placements) {
        const [old, values] = [members.get(id), tuple && sortValuesOf(tuple)];
        if (!values) write(id, ABSENT);
        else if (!old || values.some((value, at) => value !== old[at])) write(id, values);
      }
    }) as never;
  }

  function readPage(tuples: SortedTuples, moves: Move[] | undefined, maxRows: number): Page {
    const first = tuples.countWhile((tuple) => positionOf(tuple) < 0);
    const total = tuples.countWhile((tuple) => positionOf(tuple) <= 0) - first;
    const start = first + Math.min(offset, total);
    const end = first + Math.min(offset + limit, total);
    if (end - start > maxRows) throw tooManyRows();
    const isFew = moves && moves.length * 8 < end - start;
    const placements = isFew ? placeMoved(tuples, start, end, moves) : placeAll(tuples, start, end);
    const members = withPlacements(page?.members ?? ImmutableMap(), placements);
    const isSame = members === page?.members && total === page.total && !page.isOutdated;
    return isSame ? page! : { members, total };
  }

  const isInRange = (tuple: Tuple | undefined): boolean => !!tuple && positionOf(tuple) === 0;

  return {
    indexKey: indexKeyOf(scope, path, firstSpec),
    read(table, maxRows = Infinity) {
      // What a restricted window may read of a table may lack the rows.
      if (scope === pool.whole && table !== ABSENT && table != null) expectTable(table, path);
      const rows = rowsOf(table);
      const index = findIndex(rows);
      const tuples = index?.update(rows);
      if (!index || !tuples) {
        if (page && !page.isOutdated) page = { ...page, isOutdated: true };
      } else if (!page || index.version() !== version) {
        const moves =
          page &&
          index.movesSince(version)?.filter(({ from, to }) => isInRange(from) || isInRange(to));
        if (moves?.length !== 0 || page?.isOutdated) page = readPage(tuples, moves, maxRows);
        version = index.version();
      }
      if (page && page.members.size > maxRows) throw tooManyRows();
      return page;
    },
    stop() {
      lease?.release();
      ownIndex?.close();
      lease = ownIndex = page = undefined;
    },
  };
}

const tooManyRows = (): CommError =>
  new CommError(
    'LIMIT_EXCEEDED',
    "this window's queries select more rows than a restricted window may hold; give this query a limit",
  );

export function expectTable(table: unknown, keys: readonly string[]): void {
  if (isMap(lookUp(table, 'entities'))) return;
  const path = formatPath(keys);
  throw new CommError(
    'INVALID_ARGUMENT',
    `"${path}" is neither a table nor an entity adapter's state, because it has no "entities"`,
    { path },
  );
}
