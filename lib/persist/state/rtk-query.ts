/** A request that was in flight when the state was saved has nobody to finish it after a restart. */
import { ABSENT, isPlainObject, type PlainObject } from '../../values/container-kinds.js';
import { mapChildren } from '../../values/children.js';
import { isMap, read } from '../../values/maps.js';

/** Drops the pending requests of each RTK Query slice, so that the restored store fetches again. */
export function withoutPendingRequests(state: unknown, initial: unknown): unknown {
  if (!isMap(state)) return state;
  return mapChildren(state, (slice, key) => {
    if (!isQuerySlice(slice)) return slice;
    const config = read(read(initial, key), 'config');
    return {
      ...slice,
      queries: mapChildren(slice.queries, dropIfPending),
      mutations: mapChildren(slice.mutations, dropIfPending),
      // These two describe the running store: who is subscribed, and whether it is online.
      subscriptions: {},
      config: config === ABSENT ? slice.config : config,
    };
  });
}

const dropIfPending = (request: unknown): unknown =>
  read(request, 'status') === 'pending' ? ABSENT : request;

const isQuerySlice = (slice: unknown): slice is PlainObject =>
  isPlainObject(slice) &&
  typeof read(slice.config, 'reducerPath') === 'string' &&
  [slice.queries, slice.mutations, slice.provided].every(isPlainObject);
