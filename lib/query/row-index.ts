/**
 * An index over the rows of one table. A build scans the table once, in the background. From then on,
 * the index follows the table by comparing its versions, which visits only the changed rows.
 */
import type { Change } from '../values/shallow-diff.js';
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
  /** Brings the index up to date. Returns `undefined` while that goes on in the background. Throws if a row cannot be read. */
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

/** The moves of a larger change are made in the background too. */
const MAX_MOVES_AT_ONCE = 1000;

const MAX_REMEMBERED_MOVES = 1000;

type Build =
  | { status: 'none' }
  | { status: 'running'; cancel(): void }
  | { status: 'failed'; rows: AnyMap; thrown: unknown }
  | { status: 'done'; rows: AnyMap; tuples: SortedTuples };

export interface IndexOptions {
  /** Is called when work in the background has ended. */
  onBuilt(): void;
  /** Set if only these rows can be in the index at first. A build then needs no scan. */
  ids?: readonly RowId[];
}

function* catching(steps: Steps, onError: (thrown: unknown) => void): Steps {
  try {
    yield* steps;
  } catch (thrown) {
    onError(thrown);
  }
}

export function createRowIndex(spec: IndexSpec, { onBuilt, ids }: IndexOptions): RowIndex {
  let build: Build = { status: 'none' };
  let version = 0;
  /** The moves that led to `version`. */
  let moves: Move[] = [];

  function* scan(rows: AnyMap, candidates: Iterable<[unknown, unknown]>): Steps {
    // No move leads to this version, so each query reads its page afresh.
    version++;
    moves = [];
    const unsorted: Tuple[] = [];
    let count = 0;
    for (const [key, row] of candidates) {
      const tuple = spec.tupleOf(key, row);
      if (tuple) unsorted.push(tuple);
      if (++count % 128 === 0) yield;
    }
    build = {
      status: 'done',
      rows,
      tuples: yield* buildSortedTuples(unsorted, spec.width, spec.compare),
    };
  }

  /** Yields after each move. */
  function* follow(tuples: SortedTuples, changes: readonly Change[], rows: AnyMap): Steps {
    for (const [key, old, current] of changes) {
      const [from, to] = [spec.tupleOf(key, old), spec.tupleOf(key, current)];
      if (from === to || (from && to && spec.compare(from, to) === 0)) continue;
      if (from) tuples.remove(from);
      if (to) tuples.add(to);
      version++;
      if (moves.push({ from, to }) > 2 * MAX_REMEMBERED_MOVES)
        moves = moves.slice(-MAX_REMEMBERED_MOVES);
      yield;
    }
    build = { status: 'done', rows, tuples };
  }

  /** Takes up to `stepsAtOnce` steps now, and the rest in the background. */
  function run(work: Steps, rows: AnyMap, stepsAtOnce: number): void {
    const steps = catching(work, (thrown) => (build = { status: 'failed', rows, thrown }));
    for (let taken = 0; taken <= stepsAtOnce; taken++) if (steps.next().done) return;
    build = { status: 'running', cancel: runInBackground(steps, onBuilt) };
  }

  function startBuild(rows: AnyMap): void {
    // `ids` holds for the first build. Rows that were added since may match under other keys.
    const listed = version === 0 && ids && [...new Set(ids)];
    const candidates = listed
      ? listed.map((id): [RowId, unknown] => [id, lookUp(rows, id)])
      : iterateRows(rows);
    const count = listed ? listed.length : countRows(rows);
    run(scan(rows, candidates), rows, count <= MAX_ROWS_AT_ONCE ? Infinity : 0);
  }

  function catchUp(done: Build & { status: 'done' }, rows: AnyMap): void {
    const changes = changedRows(done.rows, rows);
    // When a table has grown severalfold, as by an import, one sort is quicker than a move for each row.
    if (changes.length > Math.max(MAX_MOVES_AT_ONCE, 2 * countRows(done.rows))) startBuild(rows);
    else run(follow(done.tuples, changes, rows), rows, MAX_MOVES_AT_ONCE);
  }

  return {
    update(rows) {
      if (build.status === 'none' || (build.status === 'failed' && build.rows !== rows))
        startBuild(rows);
      else if (build.status === 'done' && build.rows !== rows) catchUp(build, rows);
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
