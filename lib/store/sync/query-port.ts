/** What `liveQuery` needs of a store. The code for queries is not in a page that runs none. */
import type { CommErrorPayload } from '../../errors.js';
import type { QueryDescription } from '../../link/protocol.js';
import type { IndexPool } from '../../query/index-pool.js';
import type { Query } from '../../query/query.js';
import type { PlainObject } from '../../values/container-kinds.js';
import type { SubscriptionStatus } from '../slice/slice-reducer.js';

export const QUERY_PORT = Symbol.for('electron-redux-comm/queries');

/**
 * A window's request has its queries under this key, beside the rules of its filter. Its view has the
 * answers under the same key, beside the slices. So both travel as a filter and a view always do.
 */
export const QUERIES = '@@queries';

/** Each query has a number that its window never uses again. */
export type QueryList = Record<string, Query>;

export interface QueryPort {
  report(error: CommErrorPayload): void;
  /** In main, if it syncs: the indexes that the windows' queries use. */
  indexes?: IndexPool;
  /** In a window that syncs. */
  replica?: QueriedReplica;
  /** Is set by the first query, and lists the running queries for the debugger. */
  describeQueries?(): QueryDescription[];
}

export interface QueriedReplica {
  slices: readonly string[];
  /** Replaces the queries that main answers for this window. */
  setQueries(queries: QueryList): void;
  /** Main's state as of the last rebase. The store differs from it by the window's pending writes. */
  view: PlainObject;
  /** The filters that `view` may be the result of, as JSON. The last is the window's current filter. */
  filters: (string | undefined)[];
  status: SubscriptionStatus;
  /** Why main's state is not available, for as long as it is not. */
  failure: CommErrorPayload | undefined;
  /** The slices that main cannot send for now. The window keeps the values that it has. */
  unsendable: readonly string[];
  /** Is called after any of these fields has changed. */
  onChange?(): void;
}
