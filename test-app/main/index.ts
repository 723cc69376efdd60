// The demo starts here. Read on in common/createAppStore.ts, then in each window's index.tsx.
import { app } from 'electron';
import { startRecording } from 'electron-redux-comm/debugger';
import { attachPlugin } from 'electron-redux-comm/machine';
import { installPreload, startRouter, windowsReducer } from 'electron-redux-comm/main';
import { createAppStore } from '../common/createAppStore';
import { keepExporterRunning } from './exporter';
import { restoreAndKeepSaving } from './saving';
import { followTheme } from './theme';
import { visits } from './visits';
import { answerWindowRequests, followWindowList, openWindowsIfNone } from './windows';

// All traffic between windows goes through main.
startRouter();
// So that the debugger, whenever it is opened, also shows what happened at start-up.
startRecording();

// Main needs no store to route. This one says which windows exist, and publishes a log.
const store = createAppStore({
  comm: {},
  reducers: { windows: windowsReducer, Visits: visits },
  saga: answerWindowRequests,
});
restoreAndKeepSaving(store);

void app.whenReady().then(() => {
  // Gives each page its bridge to the router, so this app has no preload of its own.
  installPreload();
  attachPlugin(store, followTheme);
  attachPlugin(store, followWindowList());
  openWindowsIfNone(store);
  keepExporterRunning();
});

app.on('window-all-closed', () => app.quit());
