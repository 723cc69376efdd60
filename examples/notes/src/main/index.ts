import { app } from 'electron';
import { attachPlugin } from 'electron-redux-comm/machine';
import { installPreload, manageWindows, startRouter } from 'electron-redux-comm/main';
import { openLibrary } from '../shared/windows';
import { authorize } from './authorize';
import { pages } from './pages';
import { restoreAndKeepSaving } from './saving';
import { store } from './store';
import { startTemplateServer } from './template-server';

startRouter({ authorize });
installPreload();
restoreAndKeepSaving();

void startTemplateServer().then((serverUrl) => {
  // The library opens at every start, as it is the way to all notes. Its saved `params` have the
  // last run's port, so they are replaced before any window opens.
  const saved = store.getState().windows.find(({ name }) => name === 'library');
  store.dispatch(openLibrary({ serverUrl }, saved?.focused));
  attachPlugin(store, manageWindows({ pages }));
});

app.on('window-all-closed', () => app.quit());
