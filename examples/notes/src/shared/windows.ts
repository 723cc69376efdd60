import { windowActions } from 'electron-redux-comm/windows';
import type { MainState } from '../main/store';
import type { LibraryState } from '../renderer/library/store';
import type { NoteState } from '../renderer/note/store';

type NoteWindowName = `note-${string}`;
type WindowAction = ReturnType<typeof windowActions.open>;

// With this, the compiler checks every window name, filter and Global Action in the app.
declare module 'electron-redux-comm' {
  interface Windows {
    ELECTRON_PROCESS: { state: MainState; actions: WindowAction };
    library: { state: LibraryState };
    [name: NoteWindowName]: { state: NoteState };
  }
}

export interface LibraryParams {
  serverUrl: string;
}

export interface NoteParams {
  id: string;
}

export const noteWindowName = (id: string): NoteWindowName => `note-${id}`;

export const openLibrary = (params: LibraryParams, focused = true): WindowAction =>
  windowActions.open('library', { params, focused });

/** Brings the window to the front if it is open already. */
export const openNote = (params: NoteParams): WindowAction =>
  windowActions.open(noteWindowName(params.id), { page: 'note', params });
