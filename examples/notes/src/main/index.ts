import { app } from 'electron';
import { attachPlugin } from 'electron-redux-comm/machine';
import { installPreload, manageWindows, startRouter } from 'electron-redux-comm/main';
import { openLibrary } from '../shared/windows';
import { pages } from './pages';
import { store } from './store';
import { startTemplateServer } from './template-server';

startRouter();
installPreload();
attachPlugin(store, manageWindows({ pages }));

void startTemplateServer().then((serverUrl) => store.dispatch(openLibrary({ serverUrl })));

app.on('window-all-closed', () => app.quit());
