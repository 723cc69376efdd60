/** Redux Toolkit stores on a test network. */
import { createSlice } from '@reduxjs/toolkit';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { startNetwork } from './network';

export const todos = createSlice({
  name: 'todos',
  initialState: [],
  reducers: {
    added: (state, { payload }) => void state.push(payload),
    looked() {},
  },
  extraReducers: (on) => on.addCase('session/ended', (state) => (state.length > 0 ? [] : state)),
});

export const form = createSlice({
  name: 'form',
  initialState: { text: '' },
  reducers: { typed: (_, { payload }) => ({ text: payload }), submitted() {} },
});

/** A store of `configureCommStore` that syncs `todos`, with what its middleware and `onError` saw. */
export function makeCommStore(connection, { comm, middleware = [], ...options } = {}) {
  const [actions, errors] = [[], []];
  const record = () => (next) => (action) => (actions.push(action), next(action));
  // The checks also warn when they are slow, which depends on the machine.
  const patient = { warnAfter: Infinity };
  const store = configureCommStore({
    reducer: { todos: todos.reducer, form: form.reducer },
    middleware: (defaults) =>
      defaults({ immutableCheck: patient, serializableCheck: patient }).concat(record, middleware),
    ...options,
    comm: { connection, onError: (e) => errors.push(e), sync: { slices: ['todos'] }, ...comm },
  });
  const seen = (...types) => actions.filter(({ type }) => types.includes(type));
  return { ...store, connection, errors, seen };
}

/** Main and the windows "a" and "b", all live. `setUp` gives each one's options. */
export async function startToolkit(setUp = () => ({})) {
  const network = startNetwork();
  const open = (name) => makeCommStore(network.connect(name), setUp(name));
  const main = makeCommStore(network.main, setUp('main'));
  const [a, b] = [open('a'), open('b')];
  await network.settle();
  return { network, open, main, a, b, all: [main, a, b] };
}

export function expectSlice(stores, name, value) {
  expect(stores.map((store) => store.getState()[name])).toEqual(stores.map(() => value));
}
