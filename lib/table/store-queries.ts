/**
 * The running queries of one store. Equal queries share one result. However many there are, the store
 * gets one listener, and main gets one request for all that start or stop in the same tick.
 */
import { notify, toPayload, type CommErrorPayload } from '../errors.js';
import type { QueryDescription } from '../link/protocol.js';
import { inMicrotask } from '../link/timers.js';
import { createIndexPool } from '../query/index-pool.js';
import { MAX_QUERIES, type Query } from '../query/query.js';
import { QUERY_PORT, type QueryPort } from '../store/sync/query-port.js';
import { formatPath } from '../values/error-text.js';
import { processSingleton } from '../values/process-singleton.js';
import { createOptimisticPage, type ReadRows } from './optimistic-page.js';
import { createQuerySource, type QuerySource, type Reading } from './query-source.js';
import type { QueryResult } from './query-types.js';

export interface QueriedStore<State = unknown> {
  /** Returns the state that has the table. */
  getState(): State;
  /** Calls `listener` after each change. Returns a function that unsubscribes. */
  subscribe(listener: () => void): () => void;
}

export type Result = QueryResult<unknown>;

/** One user of a query. */
export interface QueryHandle {
  read(): Result;
  stop(): void;
}

export interface StoreQueries {
  /** `onChange` is called after each change of the result. */
  start(query: Query, onChange: () => void): QueryHandle;
  /** The result of an equal query, if one is running. */
  peek(query: Query): Result | undefined;
  isSynced(slice: string): boolean;
}

interface Entry {
  query: Query;
  number: number;
  source: QuerySource;
  readRows: ReadRows;
  users: Set<{ onChange(): void }>;
  reading?: Reading;
  result: Result;
  /** The result that the users were last told of. */
  notified: Result;
}

/** The result of a query that has no answer yet. */
export const LOADING: Result = /* @__PURE__ */ processSingleton('loading-query', () => ({
  rows: [],
  total: 0,
  status: 'loading',
}));

const failedWith = (error: CommErrorPayload): Result => ({ ...LOADING, status: 'stale', error });

export function queriesOf(store: QueriedStore): StoreQueries {
  // An enhancer copies a store, and all the copies have the same port.
  const port = (store as { [QUERY_PORT]?: QueryPort })[QUERY_PORT];
  const all = processSingleton('live-queries', () => new WeakMap<object, StoreQueries>());
  if (!all.has(port ?? store))
    all.set(
      port ?? store,
      createStoreQueries(store, port ?? { report: (error) => notify(undefined, error) }),
    );
  return all.get(port ?? store)!;
}

function toResult(
  { query, readRows }: Entry,
  { answer, confirmed, shown, isStale, failure }: Reading,
): Result {
  if (!answer) return failure ? failedWith(failure) : LOADING;
  if ('error' in answer) return failedWith(answer.error);
  const status = isStale ? 'stale' : answer.isOutdated ? 'loading' : 'live';
  const { offset } = query;
  return {
    ...readRows(answer, confirmed, shown, isStale),
    status,
    ...(offset > 0 && { offset }),
    ...(failure && { error: failure }),
  };
}

function hasSameFields<T extends object>(a: T, b: T): boolean {
  const fields = Object.keys(b) as (keyof T)[];
  return fields.length === Object.keys(a).length && fields.every((field) => a[field] === b[field]);
}

const isDefault = (option: string, value: unknown): boolean =>
  value === undefined || JSON.stringify(value) === (option === 'offset' ? '0' : '{}');

function createStoreQueries(store: QueriedStore, port: QueryPort): StoreQueries {
  const { replica } = port;
  const indexes = port.indexes ?? createIndexPool(() => store.getState());
  const entries = new Map<string, Entry>();
  let lastNumber = 0;
  /** The numbers of the queries that main was last asked for, and the filters at that time. */
  let requested = { numbers: '', filters: replica?.filters };
  let isRequestDue = false;
  let unsubscribe: (() => void) | undefined;

  const isSynced = (slice: string): boolean => !!replica?.slices.includes(slice);

  function read(entry: Entry): Result {
    const reading = entry.source.read(store.getState());
    if (entry.reading && hasSameFields(entry.reading, reading)) return entry.result;
    const { answer } = reading;
    if (answer && 'error' in answer && answer !== entry.reading?.answer)
      report(entry.query, answer.error);
    entry.reading = reading;
    const result = toResult(entry, reading);
    if (result === LOADING || !hasSameFields(entry.result, result)) entry.result = result;
    return entry.result;
  }

  function report({ path }: Query, error: CommErrorPayload): void {
    port.report({
      ...error,
      message: `a live query on "${formatPath(path)}" failed: ${error.message}`,
    });
  }

  function notifyUsers(): void {
    if (requested.filters !== replica?.filters) requestSoon();
    for (const entry of entries.values()) {
      if (read(entry) === entry.notified) continue;
      entry.notified = entry.result;
      for (const user of [...entry.users]) {
        try {
          if (entry.users.has(user)) user.onChange();
        } catch (thrown) {
          port.report(toPayload(thrown, 'DISPATCH_FAILED', "a live query's listener threw: "));
        }
      }
    }
  }

  /** A query that stops and starts again within a tick, as under React's Strict Mode, simply goes on. */
  function requestSoon(): void {
    if (isRequestDue) return;
    isRequestDue = true;
    inMicrotask(() => {
      isRequestDue = false;
      for (const [text, { users, source }] of entries)
        if (users.size === 0 && entries.delete(text)) source.stop();
      if (entries.size === 0) unsubscribe = void unsubscribe?.();
      const asked = [...entries.values()].filter(({ source }) => source.needsMain());
      const numbers = asked.map(({ number }) => number).join();
      if (numbers !== requested.numbers)
        replica!.setQueries(Object.fromEntries(asked.map(({ number, query }) => [number, query])));
      requested = { numbers, filters: replica?.filters };
    });
  }

  function createEntry(query: Query): Entry {
    const number = ++lastNumber;
    const source = createQuerySource({
      query,
      number,
      indexes,
      replica: isSynced(query.path[0]!) ? replica : undefined,
      onBuilt: notifyUsers,
    });
    return {
      query,
      number,
      source,
      readRows: createOptimisticPage(query),
      users: new Set(),
      result: LOADING,
      notified: LOADING,
    };
  }

  const isFull = (): boolean =>
    entries.size >= MAX_QUERIES &&
    [...entries.values()].filter(({ users }) => users.size > 0).length >= MAX_QUERIES;

  function describe(entry: Entry): QueryDescription {
    const { path, ...options } = entry.query;
    const { rows, total, status, error } = read(entry);
    return {
      path: formatPath(path),
      options: Object.fromEntries(
        Object.entries(options).filter(([name, value]) => !isDefault(name, value)),
      ),
      status,
      rows: rows.length,
      total,
      isLocal: !entry.source.needsMain(),
      ...(error && { error: error.message }),
    };
  }

  if (replica) replica.onChange = notifyUsers;
  port.describeQueries = () => [...entries.values()].map(describe);

  return {
    isSynced,
    peek(query) {
      const entry = entries.get(JSON.stringify(query));
      return entry && read(entry);
    },
    start(query, onChange) {
      const text = JSON.stringify(query);
      if (!entries.get(text)?.users.size && isFull()) {
        const message = `a store may run at most ${MAX_QUERIES} different queries at once`;
        const result = failedWith({ code: 'LIMIT_EXCEEDED', message });
        report(query, result.error!);
        return { read: () => result, stop() {} };
      }
      const entry = entries.get(text) ?? createEntry(query);
      if (!entries.has(text)) entry.notified = read(entry);
      const user = { onChange };
      entries.set(text, entry);
      entry.users.add(user);
      unsubscribe ??= store.subscribe(notifyUsers);
      requestSoon();
      return {
        read: () => (entry.users.has(user) ? read(entry) : entry.result),
        stop: () => void (entry.users.delete(user) && requestSoon()),
      };
    },
  };
}
