/** Synced slices on a test network. */
import { getSyncStatus } from 'electron-redux-comm';
import { startNetwork } from './network';

export const add = (payload, more = {}) => ({ type: 'ADD', payload, ...more });

export const list = (state = [], { type, payload }) =>
  type === 'ADD' ? [...state, payload] : state;

/** The set-up of a store that syncs `list`. Its local slice `own` uses the same reducer. */
export const syncing = ({ reducers, ...more } = {}) => ({
  reducers: { list, own: list, ...reducers },
  sync: { slices: ['list'] },
  ...more,
});

/** Starts main and these windows, all live. `setUps` has overrides by name, or for `all`. */
export async function syncAmong(names, setUps = {}, options = {}) {
  const network = startNetwork(options);
  const setUp = (name) => syncing({ ...setUps.all, ...setUps[name] });
  const main = network.openMain(setUp('main'));
  const windows = Object.fromEntries(names.map((name) => [name, network.open(name, setUp(name))]));
  await network.settle();
  return { network, main, ...windows };
}

export const syncStatusOf = (store) => getSyncStatus(store.getState());

export function expectLists(stores, items) {
  expect(stores.map((store) => store.getState().list)).toEqual(stores.map(() => items));
}
