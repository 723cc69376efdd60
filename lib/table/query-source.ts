/** Gets the answer to one query: from main, or from the store's own state if that has the whole table. */
import { toPayload, type CommErrorPayload } from '../errors.js';
import { parseFilter } from '../filter/parse.js';
import { shapeOf, type Shape } from '../filter/shape.js';
import type { IndexPool } from '../query/index-pool.js';
import type { Answer, Page, Query } from '../query/query.js';
import { runQuery } from '../query/running-query.js';
import { rowsOf, tableAt } from '../query/table-rows.js';
import { QUERIES, type QueriedReplica } from '../store/sync/query-port.js';
import { ABSENT } from '../values/container-kinds.js';
import type { AnyMap } from '../values/maps.js';

export interface Reading {
  answer: Answer;
  /** The rows that the answer is about, and the rows in the store. They differ by the pending writes. */
  confirmed: AnyMap;
  shown: AnyMap;
  /** Set while main sends no changes to the table. */
  isStale: boolean;
  /** Why main sends none. It has been reported. */
  failure: CommErrorPayload | undefined;
}

export interface QuerySource {
  /** Whether main must answer the query, because the window's filter leaves out rows or fields. */
  needsMain(): boolean;
  read(state: unknown): Reading;
  stop(): void;
}

export interface SourceSpec {
  query: Query;
  /** The key of the query's answer in main's view. */
  number: number;
  indexes: IndexPool;
  /** Set in a window that syncs the query's slice. */
  replica: QueriedReplica | undefined;
  onBuilt(): void;
}

/** What permissions hide does not count. A query runs on what the window may read, and it has all of that. */
function keepsWholeTable(filter: string | undefined, path: readonly string[]): boolean {
  const rules = JSON.parse(filter ?? '{}') as object;
  if (!Object.hasOwn(rules, path[0]!)) return true;
  let shape: Shape | undefined = shapeOf(parseFilter(rules));
  for (const key of [...path, 'entities']) if (typeof shape === 'object') shape = shape.get(key);
  return shape === 'whole';
}

export function createQuerySource({
  query,
  number,
  indexes,
  replica,
  onBuilt,
}: SourceSpec): QuerySource {
  const { path } = query;
  const local = runQuery(indexes, indexes.whole, query, onBuilt);
  let known: { filters: unknown; isWhole: boolean[] } | undefined;
  let localError: { error: CommErrorPayload } | undefined;
  let last: Reading | undefined;
  /** The last local page. It stands in while main works out its first answer, after a change of filter. */
  let localPage: Page | undefined;

  /** For each filter that the window's state may be the result of. */
  function isWhole(): boolean[] {
    if (!replica) return [true];
    const { filters } = replica;
    if (known?.filters !== filters)
      known = { filters, isWhole: filters.map((filter) => keepsWholeTable(filter, path)) };
    return known.isWhole;
  }

  function answerLocally(table: unknown): Answer {
    try {
      return local.read(table);
    } catch (thrown) {
      const error = toPayload(thrown, 'INVALID_ARGUMENT');
      return localError?.error.message === error.message ? localError : (localError = { error });
    }
  }

  return {
    needsMain: () => !isWhole().at(-1),
    read(state) {
      const failure = replica?.failure;
      const isUnsendable = !!replica?.unsendable.includes(path[0]!);
      const isStale = !!failure || isUnsendable || replica?.status === 'stale';
      const table = tableAt(state, path);
      const shown = rowsOf(table);
      if (isWhole().every(Boolean)) {
        const answer = replica?.status === 'waiting' ? undefined : answerLocally(table);
        localPage = answer && 'members' in answer ? answer : undefined;
        return { answer, confirmed: shown, shown, isStale, failure };
      }
      local.stop();
      const fromMain = (replica!.view[QUERIES] as Record<number, Answer> | undefined)?.[number];
      if (fromMain || failure) localPage = undefined;
      else if (localPage && !localPage.isOutdated) localPage = { ...localPage, isOutdated: true };
      const answer = fromMain ?? localPage;
      // The store keeps its old rows of a slice that main cannot send, so the old answer fits them.
      if (isUnsendable && answer)
        return { answer: undefined, confirmed: shown, ...last, shown, isStale, failure };
      const confirmed = rowsOf(tableAt(replica!.view, path));
      // The window may not have the slice's reducer yet.
      return (last = {
        answer,
        confirmed,
        shown: table === ABSENT ? confirmed : shown,
        isStale,
        failure,
      });
    },
    stop: local.stop,
  };
}
