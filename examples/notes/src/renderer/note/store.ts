import { configureCommStore } from 'electron-redux-comm/toolkit';
import { reducer } from './reducer';

export const store = configureCommStore({ reducer, comm: { sync: { slices: ['notes'] } } });

export type NoteState = ReturnType<typeof store.getState>;

import.meta.hot?.accept('./reducer', (next) => next && store.replaceReducer(next.reducer));
