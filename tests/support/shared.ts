/** Shared stores on a test network. */
import { createSharedStore } from 'electron-redux-comm/shared';
import { startNetwork } from './network';

/** Creates a shared store. `heard` records each `[state, description]` that its listener gets. */
export function share(connection, initial, options = {}) {
  const store = createSharedStore(initial, { connection, ...options });
  const heard = [];
  store.subscribe((state, description) => heard.push([state, description]));
  const descriptions = () => heard.flatMap(([, description]) => description ?? []);
  return { ...store, connection, heard, descriptions };
}

/** A network whose windows have no Redux store. `join` opens one with a shared store. */
export function startSharing(initial, { accept, limits } = {}) {
  const network = startNetwork({ limits });
  const mainErrors = [];
  network.main.onError = (error) => mainErrors.push(error);
  return {
    network,
    main: { ...share(network.main, initial, { accept }), errors: mainErrors },
    join(name, standIn = initial) {
      const errors = [];
      const connection = network.connect(name, { onError: (error) => errors.push(error) });
      return { ...share(connection, standIn), errors };
    },
  };
}

/** `startSharing`, with these windows open and ready. */
export async function shareAmong(names, initial, options) {
  const sharing = startSharing(initial, options);
  const windows = Object.fromEntries(names.map((name) => [name, sharing.join(name)]));
  await sharing.network.settle();
  return { ...sharing, ...windows };
}

export const increment = (count) => count + 1;
export const append = (item) => (list) => void list.push(item);
export const set = (key, value) => (state) => void (state[key] = value);

export function expectEverywhere(stores, state) {
  expect(stores.map((store) => store.getState())).toEqual(stores.map(() => state));
}
