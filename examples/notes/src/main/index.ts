import { app, type BrowserWindow } from 'electron';
import { attachPlugin } from 'electron-redux-comm/machine';
import { manageWindows, startRouter } from 'electron-redux-comm/main';
import { openLibrary } from '../shared/windows';
import { authorize } from './authorize';
import { startBackend } from './backend';
import { setMenu } from './menu';
import { pages } from './pages';
import { restoreAndKeepSaving } from './saving';
import { store } from './store';

// Only one copy of the app can save the notes. A second copy quits, and the first shows its library.
if (app.requestSingleInstanceLock()) start();
else app.quit();

function start(): void {
  const showLibrary = () => store.dispatch(openLibrary());

  startRouter({ authorize });
  restoreAndKeepSaving();
  setMenu(showLibrary);
  void app.whenReady().then(startBackend);

  // The windows that were open at the last quit are in the restored state, so they open again.
  // The library is always shown, because it is the way to all other notes.
  const library = store.getState().windows.find(({ name }) => name === 'library');
  if (!library || library.visibility === 'minimized') showLibrary();
  attachPlugin(store, manageWindows({ pages, onCreate: blockNavigation }));

  app.on('second-instance', showLibrary);
  app.on('window-all-closed', () => app.quit());
}

/** Another local page in this window would get the window's permissions. A reload is allowed. */
function blockNavigation({ webContents }: BrowserWindow): void {
  webContents.on('will-navigate', (event, url) => {
    if (url !== webContents.getURL()) event.preventDefault();
  });
}
