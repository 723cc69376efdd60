/** A chat app's entity table, for the tests of partial sync and permissions. */
import { createEntityAdapter, createSlice } from '@reduxjs/toolkit';
import { configureCommStore } from 'electron-redux-comm/toolkit';

const adapter = createEntityAdapter({ sortComparer: (a, b) => a.title.localeCompare(b.title) });

export const chats = createSlice({
  name: 'chats',
  initialState: adapter.getInitialState({ status: 'idle' }),
  reducers: {
    added: adapter.addMany,
    removed: adapter.removeOne,
    renamed: (state, { payload: { id, title } }) =>
      adapter.updateOne(state, { id, changes: { title } }),
    // This throws for a row that is absent.
    liked: (state, { payload: id }) => void state.entities[id].likes++,
    statusSet: (state, { payload }) => void (state.status = payload),
    failed(state, { payload: id }) {
      throw new Error(`no luck with ${state.entities[id]?.title}`);
    },
  },
});

export const theme = createSlice({
  name: 'theme',
  initialState: 'light',
  reducers: { set: (_, { payload }) => payload },
});

export const row = (id, title = `title of ${id}`) => ({ id, title, likes: 0 });

/** A Toolkit store that syncs `chats` and `theme`, and records its actions and errors. */
export function chatStore(connection, { sync, reducer, ...comm } = {}) {
  const [actions, errors] = [[], []];
  const record = () => (next) => (action) => (actions.push(action), next(action));
  const store = configureCommStore({
    reducer: { chats: chats.reducer, theme: theme.reducer, ...reducer },
    middleware: (getDefault) => getDefault({ serializableCheck: false }).concat(record),
    comm: {
      connection,
      onError: (error) => errors.push(error),
      sync: { slices: ['chats', 'theme'], ...sync },
      ...comm,
    },
  });
  return {
    ...store,
    connection,
    actions,
    errors,
    seen: (type) => actions.filter((action) => action.type === type),
    ids: () => store.getState().chats.ids,
  };
}

/** A page whose incoming frames, and the replies to its start-up, are collected in `frames`. */
export function tappedTransport(network, frames) {
  const transport = network.transport();
  return {
    send(frame) {
      const reply = transport.send(frame);
      if (reply) frames.push(reply);
      return reply;
    },
    listen: (receive) => transport.listen((frame) => (frames.push(frame), receive(frame))),
  };
}
