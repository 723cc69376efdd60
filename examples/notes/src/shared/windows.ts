import { windowActions } from 'electron-redux-comm/windows';
import type { MainState } from '../main/store';
import type { LibraryState } from '../renderer/library/store';
import type { NoteState } from '../renderer/note/store';

type NoteWindowName = `note-${string}`;
type WindowAction = ReturnType<typeof windowActions.open>;

// This declaration lets the compiler check every window name, filter and Global Action in the app.
declare module 'electron-redux-comm' {
  interface Windows {
    ELECTRON_PROCESS: { state: MainState; actions: WindowAction };
    backend: object;
    library: { state: LibraryState };
    [name: NoteWindowName]: { state: NoteState };
  }
}

export interface NoteParams {
  id: string;
}

export const noteWindowName = (id: string): NoteWindowName => `note-${id}`;

export const openLibrary = (): WindowAction => windowActions.open('library');

/** Opens the note's window, or brings it to the front if it is already open. */
export const openNote = (params: NoteParams): WindowAction =>
  windowActions.open(noteWindowName(params.id), { page: 'note', params });
