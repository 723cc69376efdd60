import undoable from 'redux-undo';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { api, todos } from './slices';

const past = undoable(todos.reducer);

export const store = configureCommStore({
  reducer: { todos: todos.reducer, api: api.reducer, past: past },
  middleware: (defaults) => defaults().concat(api.middleware),
  comm: {
    windowName: 'list',
    expose: { stateFilter: { todos: true } },
    accept: (action, source) => action.type !== source,
    sync: { slices: ['todos'] },
    subscribeTo: [
      { windowName: 'editor', stateFilter: { form: { text: true } }, actionTypes: ['form/typed'] },
      { windowName: 'plain', stateFilter: { form: true } },
    ],
  },
});

export type ListState = ReturnType<typeof store.getState>;
