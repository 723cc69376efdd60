import { join } from 'node:path';
import { BrowserWindow, screen } from 'electron';
import { openDebugger } from 'electron-redux-comm/debugger';
import type { SagaIterator } from 'redux-saga';
import { takeEvery } from 'redux-saga/effects';
import { DEBUGGER_REQUESTED, WINDOW_REQUESTED, type WindowRequested } from '../common/actions';
import { WINDOW_NAMES, type WindowName } from '../common/model';
import { tileBounds } from './layout';

const open = new Map<WindowName, BrowserWindow>();

/** A Global Action reaches main's sagas like any other action. */
export function* openRequestedWindows(): SagaIterator {
  yield takeEvery(WINDOW_REQUESTED, ({ payload }: WindowRequested) => {
    // The name comes from a page and ends up in a file path, so it is checked first.
    if (WINDOW_NAMES.includes(payload?.name)) showWindow(payload.name);
  });
  // Only main can open the debugger. A real app would offer it in development only.
  yield takeEvery(DEBUGGER_REQUESTED, () => openDebugger().catch(console.error));
}

/** Opens a window, or brings it to the front if it is open. */
export function showWindow(name: WindowName): void {
  const existing = open.get(name);
  if (existing) return existing.show();

  const window = new BrowserWindow({
    ...tileBounds(name, screen.getPrimaryDisplay().workArea),
    minWidth: 320,
    minHeight: 480,
    autoHideMenuBar: true,
    show: false,
    webPreferences: { sandbox: true, contextIsolation: true, nodeIntegration: false },
  });
  open.set(name, window);
  window.once('closed', () => open.delete(name));
  window.once('ready-to-show', () => window.show());
  void window.loadFile(join(__dirname, `${name}.html`));
}
