import { configureCommStore } from 'electron-redux-comm/toolkit';
import { windowsReducer } from 'electron-redux-comm/windows';
import { notesReducer } from '../shared/notes';

export const store = configureCommStore({
  reducer: { notes: notesReducer, windows: windowsReducer },
  comm: { sync: { slices: ['notes'] } },
});

export type MainState = ReturnType<typeof store.getState>;
