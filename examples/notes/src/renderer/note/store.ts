import { getWindowInfo } from 'electron-redux-comm';
import { onlyEntities } from 'electron-redux-comm/filter';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import type { NoteParams } from '../../shared/windows';
import { reducer } from './reducer';

// The `params` that this window was opened with. They are available at once, and after a reload.
const { params } = getWindowInfo<NoteParams>();
if (!params) throw new Error('Open this page with openNote(), from shared/windows.ts.');
export const noteId = params.id;

export const store = configureCommStore({
  reducer,
  // Partial sync: this window holds only its own note, and gets no updates about other notes.
  comm: { sync: { slices: ['notes'], stateFilter: { notes: onlyEntities([noteId]) } } },
});

export type NoteState = ReturnType<typeof store.getState>;

import.meta.hot?.accept('./reducer', (next) => next && store.replaceReducer(next.reducer));
