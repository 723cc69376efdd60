import { configureCommStore } from 'electron-redux-comm/toolkit';
import { form } from './slices';

export const store = configureCommStore({
  reducer: { form: form.reducer },
  comm: { subscribeTo: [{ windowName: 'list', stateFilter: { todos: [0, 5] } }] },
});

export type EditorState = ReturnType<typeof store.getState>;
