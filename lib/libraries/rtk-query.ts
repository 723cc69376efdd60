/** How to recognize RTK Query's slices and actions, and what its slice holds. */
import type { UnknownAction } from 'redux';
import { childrenOf, mapChildren } from '../values/children.js';
import { ABSENT, isPlainObject, type PlainObject } from '../values/container-kinds.js';
import { isMap, read } from '../values/maps.js';

const isQuerySlice = (slice: unknown): slice is PlainObject =>
  isPlainObject(slice) &&
  typeof read(slice.config, 'reducerPath') === 'string' &&
  [slice.queries, slice.mutations, slice.provided].every(isPlainObject);

/** An RTK Query action's type starts with its slice's key, or with `__rtkq` if it is for all slices. */
export function isQueryType(type: string, state: unknown): boolean {
  const slash = type.indexOf('/');
  if (slash < 0) return false;
  const key = type.slice(0, slash);
  return key === '__rtkq' || isQuerySlice(read(state, key));
}

/** RTK Query's middleware takes such an action for a request of its own store, and runs `onQueryStarted`. */
export const isRequestStartType = (type: string): boolean =>
  type.endsWith('/pending') && /\/execute(Query|Mutation)\/pending$/.test(type);

/**
 * Drops the pending requests of each RTK Query slice, so that a restored store fetches again. A request
 * that was in flight when the state was saved has nobody to finish it after a restart.
 */
export function withoutPendingRequests(state: unknown, initial: unknown): unknown {
  if (!isMap(state)) return state;
  return mapChildren(state, (slice, key) => {
    if (!isQuerySlice(slice)) return slice;
    const config = read(read(initial, key), 'config');
    return {
      ...slice,
      queries: mapChildren(slice.queries, dropIfPending),
      mutations: mapChildren(slice.mutations, (request, name) =>
        // Only a mutation with a `fixedCacheKey` can be looked up again.
        read(request, 'requestId') === name ? ABSENT : dropIfPending(request),
      ),
      // These two describe the running store: who is subscribed, and whether it is online.
      subscriptions: {},
      config: config === ABSENT ? slice.config : config,
    };
  });
}

const dropIfPending = (request: unknown): unknown =>
  read(request, 'status') === 'pending' ? ABSENT : request;

/**
 * RTK Query's middleware starts the timer of `keepUnusedDataFor` when an entry loses a subscriber. A
 * restored entry has never had one, so these actions start its timer.
 */
export function actionsToExpireQueries(state: unknown): UnknownAction[] {
  const slices = isMap(state) ? childrenOf(state)!.map(([, slice]) => slice) : [];
  return slices.filter(isQuerySlice).flatMap(({ config, queries }) =>
    Object.keys(queries as object).map((queryCacheKey) => ({
      type: `${read(config, 'reducerPath') as string}/subscriptions/unsubscribeQueryResult`,
      payload: { queryCacheKey, requestId: '' },
    })),
  );
}
