import { onlyEntities } from 'electron-redux-comm/filter';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import type { NoteParams } from '../../shared/windows';
import { readParams } from '../common/params';
import { reducer } from './reducer';

export const noteId = readParams<NoteParams>().id;

export const store = configureCommStore({
  reducer,
  // This window holds one row of the table. An edit to another note sends it nothing.
  comm: { sync: { slices: ['notes'], stateFilter: { notes: onlyEntities([noteId]) } } },
});

export type NoteState = ReturnType<typeof store.getState>;

import.meta.hot?.accept('./reducer', (next) => next && store.replaceReducer(next.reducer));
