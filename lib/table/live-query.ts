/** `liveQuery`: a query's life outside React. */
import { CommError } from '../errors.js';
import { parseQuery, type Query } from '../query/query.js';
import { expectTable } from '../query/running-query.js';
import { expect, FUNCTION } from '../values/check-arguments.js';
import { ABSENT } from '../values/container-kinds.js';
import { suggest } from '../values/error-text.js';
import { isMap, keysOf, lookUp } from '../values/maps.js';
import type { StatePath } from '../values/path-types.js';
import type {
  FieldName,
  LiveQuery,
  QueryOptions,
  RowAt,
  Selected,
  TablePath,
} from './query-types.js';
import { queriesOf, type QueriedStore, type Result } from './store-queries.js';

/**
 * A table below a slice may appear later, as when a document is opened, and has no rows until then. So
 * only the slice is checked here.
 *
 * @throws CommError if an argument is wrong.
 */
export function checkQuery(
  store: QueriedStore,
  path: unknown,
  options: unknown,
  caller: string,
): Query {
  const query = parseQuery(path, options, caller);
  const [name, state] = [query.path[0]!, store.getState()];
  const slice = lookUp(state, name);
  if (slice === ABSENT && !queriesOf(store).isSynced(name)) {
    const hint = suggest(name, isMap(state) ? keysOf(state).map(String) : []);
    throw new CommError('INVALID_ARGUMENT', `${caller}: the state has no "${name}"; ${hint}`, {
      path: name,
    });
  }
  if (query.path.length === 1 && slice !== ABSENT && slice != null) expectTable(slice, query.path);
  return query;
}

/**
 * Starts a query on a table, or on an entity adapter's state. A partial window holds the query's rows
 * until `stop`, and main keeps them current. In a store that holds the whole table, the query runs
 * locally. In React, use `useLiveQuery`.
 *
 * @param path - A slice's name, a dotted string, or an array of keys.
 * @throws CommError if an argument is wrong.
 *
 * @example
 * ```ts
 * import { liveQuery, type TableState } from 'electron-redux-comm/table';
 * import type { Store } from 'redux';
 *
 * declare const store: Store<{ messages: TableState<{ id: string; sentAt: number }> }>;
 *
 * const newest = liveQuery(store, 'messages', { orderBy: { sentAt: 'desc' }, limit: 50 });
 * newest.subscribe(() => console.log(newest.getResult().rows));
 * await newest.ready;
 * ```
 */
export function liveQuery<
  State,
  const Path extends StatePath,
  Field extends FieldName<RowAt<State, Path>> = never,
>(
  store: QueriedStore<State>,
  path: TablePath<NoInfer<State>, Path>,
  options?: QueryOptions<NoInfer<RowAt<State, Path>>, Field>,
): LiveQuery<Selected<RowAt<State, Path>, Field>>;
export function liveQuery(
  store: QueriedStore,
  path: unknown,
  options: unknown = {},
): LiveQuery<unknown> {
  expect(store, 'liveQuery: store', ['a Redux store', () => typeof store?.getState === 'function']);
  const query = checkQuery(store, path, options, 'liveQuery');
  const listeners = new Set<{ listener(): void }>();
  let stopped: Result | undefined;
  let settle: { resolve(): void; reject(error: CommError): void };
  const ready = new Promise<void>((resolve, reject) => (settle = { resolve, reject }));
  // An error is reported too, so an app that does not wait for `ready` gets no unhandled rejection.
  ready.catch(() => {});

  function settleReady(): void {
    const { status, error } = handle.read();
    if (error) settle.reject(new CommError(error.code, error.message, { path: error.path }));
    else if (status !== 'loading') settle.resolve();
  }

  const handle = queriesOf(store).start(query, () => {
    settleReady();
    for (const { listener } of [...listeners]) listener();
  });
  settleReady();

  return {
    ready,
    getResult: () => stopped ?? handle.read(),
    subscribe(listener) {
      expect(listener, 'subscribe: listener', FUNCTION);
      const subscription = { listener };
      listeners.add(subscription);
      return () => void listeners.delete(subscription);
    },
    stop() {
      stopped ??= handle.read();
      handle.stop();
      settle.reject(new CommError('ABORTED', 'the query was stopped before it had its rows'));
    },
  };
}
