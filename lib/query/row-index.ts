/**
 * An index over the rows of one table. A build scans the table once, in the background. From then on,
 * the index follows the table by comparing its versions, which visits only the changed rows.
 */
import { lookUp, type AnyMap } from '../values/maps.js';
import { runInBackground, type Steps } from '../link/background.js';
import type { IndexSpec } from './index-plan.js';
import type { RowId } from './query.js';
import { buildSortedTuples, type SortedTuples, type Tuple } from './sorted-tuples.js';
import { changedRows, countRows, iterateRows } from './table-rows.js';

/** A row has entered the index, left it, or changed its place. */
export interface Move {
  from: Tuple | undefined;
  to: Tuple | undefined;
}

export interface RowIndex {
  /** Brings the index up to date. Returns `undefined` during a build. Throws if a row cannot be read. */
  update(rows: AnyMap): SortedTuples | undefined;
  /** Rises with each move. */
  version(): number;
  /** `undefined` if that version is so old that its moves are forgotten. */
  movesSince(version: number): Move[] | undefined;
  isBuilt(): boolean;
  /** Ends a build that is under way. */
  close(): void;
}

/** A table of up to this many rows is indexed at once, which takes a few milliseconds. */
const MAX_ROWS_AT_ONCE = 2000;

/** After a change that moves more rows than this, a new build spares the process a long pause. */
const MAX_MOVES_AT_ONCE = 5000;

const MAX_REMEMBERED_MOVES = 1000;

type Build =
  | { status: 'none' }
  | { status: 'running'; cancel(): void }
  | { status: 'failed'; rows: AnyMap; thrown: unknown }
  | { status: 'done'; rows: AnyMap; tuples: SortedTuples };

export interface IndexOptions {
  /** Is called when a build has ended in the background. */
  onBuilt(): void;
  /** Set if only these rows can be in the index at first. A build then needs no scan. */
  ids?: readonly RowId[];
}

export function createRowIndex(spec: IndexSpec, { onBuilt, ids }: IndexOptions): RowIndex {
  let build: Build = { status: 'none' };
  let version = 0;
  /** The moves that led to `version`. */
  let moves: Move[] = [];

  function* scan(rows: AnyMap, candidates: Iterable<[unknown, unknown]>): Steps {
    try {
      const unsorted: Tuple[] = [];
      let count = 0;
      for (const [key, row] of candidates) {
        const tuple = spec.tupleOf(key, row);
        if (tuple) unsorted.push(tuple);
        if (++count % 128 === 0) yield;
      }
      const tuples = yield* buildSortedTuples(unsorted, spec.width, spec.compare);
      build = { status: 'done', rows, tuples };
    } catch (thrown) {
      build = { status: 'failed', rows, thrown };
    }
  }

  function startBuild(rows: AnyMap): void {
    // No move leads to this version, so each query reads its page afresh.
    version++;
    moves = [];
    // `ids` held for the first build. Rows that were added since may match under other keys.
    const listed =
      version === 1 &&
      ids &&
      [...new Set(ids)].map((id): [RowId, unknown] => [id, lookUp(rows, id)]);
    const steps = scan(rows, listed || iterateRows(rows));
    if (listed || countRows(rows) <= MAX_ROWS_AT_ONCE) while (!steps.next().done);
    else build = { status: 'running', cancel: runInBackground(steps, onBuilt) };
  }

  /** Returns `undefined` if there are too many. */
  function findMoves(before: AnyMap, after: AnyMap): Move[] | undefined {
    const found: Move[] = [];
    for (const [key, old, current] of changedRows(before, after)) {
      const [from, to] = [spec.tupleOf(key, old), spec.tupleOf(key, current)];
      if (from === to || (from && to && spec.compare(from, to) === 0)) continue;
      if (found.push({ from, to }) > MAX_MOVES_AT_ONCE) return undefined;
    }
    return found;
  }

  function follow(done: Build & { status: 'done' }, rows: AnyMap): void {
    const found = findMoves(done.rows, rows);
    if (!found) return startBuild(rows);
    done.rows = rows;
    for (const move of found) {
      if (move.from) done.tuples.remove(move.from);
      if (move.to) done.tuples.add(move.to);
      moves.push(move);
    }
    version += found.length;
    if (moves.length > 2 * MAX_REMEMBERED_MOVES) moves = moves.slice(-MAX_REMEMBERED_MOVES);
  }

  return {
    update(rows) {
      if (build.status === 'none' || (build.status === 'failed' && build.rows !== rows))
        startBuild(rows);
      else if (build.status === 'done' && build.rows !== rows) follow(build, rows);
      if (build.status === 'failed') throw build.thrown;
      return build.status === 'done' ? build.tuples : undefined;
    },
    version: () => version,
    movesSince: (old) =>
      version - old <= moves.length ? moves.slice(moves.length - (version - old)) : undefined,
    isBuilt: () => build.status === 'done',
    close() {
      if (build.status === 'running') build.cancel();
      build = { status: 'none' };
    },
  };
}
