import { app, dialog } from 'electron';
import type { CommErrorPayload } from 'electron-redux-comm';
import { persist } from 'electron-redux-comm/persist';
import { table, type Note } from '../shared/notes';
import { store } from './store';

/** Loads the saved notes and windows into the store before it returns, then saves each change. */
export function restoreAndKeepSaving(): void {
  persist(store, {
    file: 'notes.json',
    slices: ['notes', 'windows'],
    version: 3,
    migrate,
    onError: warn,
  });
}

/** Versions 1 and 2 kept the notes in an entity adapter's state. */
interface OldNotes {
  ids: string[];
  entities: Record<string, Partial<Note>>;
  lastDeleted?: Partial<Note> | null;
}

/** Version 1 had one undo history for all notes. Later versions have one in each note, empty at first. */
function migrate(old: { notes: OldNotes & { present: OldNotes } }, version: number) {
  const { ids, entities, lastDeleted } = version === 1 ? old.notes.present : old.notes;
  // A table has no order of its own, so a note's old position stands in for the time of its creation.
  const upgrade = (note: Partial<Note> | undefined, createdAt: number) =>
    ({ past: [], future: [], ...note, createdAt }) as Note;
  const rows = ids.map((id, position) => upgrade(entities[id], position));
  const fields = { lastDeleted: lastDeleted ? upgrade(lastDeleted, ids.length) : null };
  return { ...old, notes: table.getInitialState(fields, rows) };
}

/** Some failures stop all saving, such as a file from a newer release, so tell the user. */
function warn(error: CommErrorPayload): void {
  console.error('electron-redux-comm:', error);
  const message = 'There is a problem with your saved notes.';
  void app
    .whenReady()
    .then(() => dialog.showMessageBox({ type: 'warning', message, detail: error.message }));
}
