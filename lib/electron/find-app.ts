import type { App } from 'electron';
import Module from 'node:module';

/** Electron's `app`; `undefined` outside of its main process. */
export function findApp(): App | undefined {
  if (process.type !== 'browser') return undefined;
  // An import would fail in plain Node. Under this name, bundlers leave the call alone.
  const { createRequire: makeRequire } = Module;
  return (makeRequire(process.execPath)('electron') as { app: App }).app;
}
