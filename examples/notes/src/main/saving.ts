import { app, dialog } from 'electron';
import type { CommErrorPayload } from 'electron-redux-comm';
import { persist } from 'electron-redux-comm/persist';
import type { Note } from '../shared/notes';
import { store } from './store';

/** When this returns, the store has the last run's notes, undo histories and windows. */
export function restoreAndKeepSaving(): void {
  persist(store, {
    file: 'notes.json',
    slices: ['notes', 'windows'],
    version: 2,
    migrate,
    onError: warn,
  });
}

/** Version 1 had one undo history for all notes. Each note now starts a history of its own. */
function migrate(old: { notes: { present: { ids: string[]; entities: Record<string, Note> } } }) {
  const { ids, entities } = old.notes.present;
  const rows = ids.map((id) => [id, { ...entities[id], past: [], future: [] }]);
  return { ...old, notes: { ids, entities: Object.fromEntries(rows) } };
}

/** After some failures nothing is saved, as in a second copy of the app, so the user must know. */
function warn(error: CommErrorPayload): void {
  console.error('electron-redux-comm:', error);
  const message = 'There is a problem with your saved notes.';
  void app
    .whenReady()
    .then(() => dialog.showMessageBox({ type: 'warning', message, detail: error.message }));
}
