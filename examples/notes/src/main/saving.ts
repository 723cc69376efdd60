import { app, dialog } from 'electron';
import type { CommErrorPayload } from 'electron-redux-comm';
import { persist } from 'electron-redux-comm/persist';
import type { Note } from '../shared/notes';
import { store } from './store';

/** Loads the saved notes and windows into the store before it returns, then saves each change. */
export function restoreAndKeepSaving(): void {
  persist(store, {
    file: 'notes.json',
    slices: ['notes', 'windows'],
    version: 2,
    migrate,
    onError: warn,
  });
}

/** Version 1 had one undo history for all notes. Version 2 has one in each note, empty at first. */
function migrate(old: { notes: { present: { ids: string[]; entities: Record<string, Note> } } }) {
  const { ids, entities } = old.notes.present;
  const rows = ids.map((id) => [id, { ...entities[id], past: [], future: [] }]);
  return { ...old, notes: { ids, entities: Object.fromEntries(rows) } };
}

/** Some failures stop all saving, such as a file from a newer release, so tell the user. */
function warn(error: CommErrorPayload): void {
  console.error('electron-redux-comm:', error);
  const message = 'There is a problem with your saved notes.';
  void app
    .whenReady()
    .then(() => dialog.showMessageBox({ type: 'warning', message, detail: error.message }));
}
