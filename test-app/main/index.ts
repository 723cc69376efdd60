// The demo starts here. Read on in common/createAppStore.ts, then in each window's index.tsx.
import { app } from 'electron';
import { attachPlugin } from 'electron-redux-comm/machine';
import {
  installPreload,
  startRouter,
  windowActions,
  windowsReducer,
} from 'electron-redux-comm/main';
import { createAppStore } from '../common/createAppStore';
import { WINDOW_NAMES } from '../common/model';
import { serveExporter } from './exporter';
import { followTheme } from './theme';
import { visits } from './visits';
import { answerWindowRequests, followWindowList } from './windows';
// A shared store must exist in main, though main never reads this one.
import '../common/todos';

// All traffic between windows goes through main.
startRouter();
serveExporter();

// Main needs no store to route. This one says which windows exist, and publishes a log.
const store = createAppStore({
  comm: {},
  reducers: { windows: windowsReducer, Visits: visits },
  saga: answerWindowRequests,
});

void app.whenReady().then(() => {
  // Gives each page its bridge to the router, so this app has no preload of its own.
  installPreload();
  attachPlugin(store, followTheme);
  attachPlugin(store, followWindowList());
  for (const name of WINDOW_NAMES)
    store.dispatch(windowActions.open(name, { focused: name === 'desk' }));
});

app.on('window-all-closed', () => app.quit());
