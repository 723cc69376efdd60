// Nothing here opens or moves a window. The windows follow a list in main's state, and that list
// follows what the user does to them.
import { join } from 'node:path';
import { screen } from 'electron';
import { openDebugger } from 'electron-redux-comm/debugger';
import type { Plugin } from 'electron-redux-comm/machine';
import { manageWindows, windowActions, type ManagedWindow } from 'electron-redux-comm/main';
import type { Store } from 'redux';
import type { SagaIterator } from 'redux-saga';
import { put, select, takeEvery } from 'redux-saga/effects';
import { DEBUGGER_REQUESTED, TILING_REQUESTED } from '../common/actions';
import { WINDOW_NAMES } from '../common/model';
import { MIN_SIZE, tile } from './layout';

type WindowsState = { windows: ManagedWindow[] };

/** A page can ask for these three and for nothing else. They are sandboxed by default. */
export function followWindowList(): Plugin<WindowsState> {
  const pages = tile(WINDOW_NAMES, screen.getPrimaryDisplay().workArea).map(([name, bounds]) => {
    const options = { ...bounds, ...MIN_SIZE, autoHideMenuBar: true };
    return [name, { file: join(__dirname, `${name}.html`), options }];
  });
  return manageWindows({ pages: Object.fromEntries(pages) });
}

/**
 * The list is empty at the first start, and after the user has closed the last window. One window
 * is enough to go on with, as its toolbar opens the others.
 */
export function openWindowsIfNone(store: Store<WindowsState>): void {
  if (store.getState().windows.length > 0) return;
  for (const name of WINDOW_NAMES) {
    store.dispatch(windowActions.open(name, { focused: name === 'desk' }));
  }
}

/** A Global Action reaches main's sagas like any other action. */
export function* answerWindowRequests(): SagaIterator {
  yield takeEvery(TILING_REQUESTED, tileWindows);
  // Only main can open the debugger. A real app would offer it in development only.
  yield takeEvery(DEBUGGER_REQUESTED, () => openDebugger().catch(console.error));
}

function* tileWindows(): SagaIterator {
  const { windows }: WindowsState = yield select();
  const open = WINDOW_NAMES.filter((name) => windows.some((window) => window.name === name));
  for (const [name, bounds] of tile(open, screen.getPrimaryDisplay().workArea)) {
    yield put(windowActions.show(name));
    yield put(windowActions.setBounds(name, bounds));
  }
}
