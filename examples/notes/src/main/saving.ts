import { app, dialog } from 'electron';
import type { CommErrorPayload } from 'electron-redux-comm';
import { persist } from 'electron-redux-comm/persist';
import { store } from './store';

/** When this returns, the store has the last run's notes, undo history and windows. */
export function restoreAndKeepSaving(): void {
  persist(store, { file: 'notes.json', slices: ['notes', 'windows'], onError: warn });
}

/** After some failures nothing is saved, as in a second copy of the app, so the user must know. */
function warn(error: CommErrorPayload): void {
  console.error('electron-redux-comm:', error);
  const message = 'There is a problem with your saved notes.';
  void app
    .whenReady()
    .then(() => dialog.showMessageBox({ type: 'warning', message, detail: error.message }));
}
