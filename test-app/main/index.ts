// The demo starts here. Read on in common/createAppStore.ts, then in each window's index.tsx.
import { app } from 'electron';
import { installPreload, startRouter } from 'electron-redux-comm/main';
import { createAppStore } from '../common/createAppStore';
import { WINDOW_NAMES } from '../common/model';
import { visits } from './visits';
import { openRequestedWindows, showWindow } from './windows';

// All traffic between windows goes through main.
startRouter();

// Main needs no store to route. This one takes requests from windows, and publishes a log.
createAppStore({ comm: {}, reducers: { Visits: visits }, saga: openRequestedWindows });

void app.whenReady().then(() => {
  // Gives each page its bridge to the router, so this app has no preload of its own.
  installPreload();
  for (const name of WINDOW_NAMES) showWindow(name);
});

app.on('window-all-closed', () => app.quit());
