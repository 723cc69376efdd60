import type * as Electron from 'electron';
import Module from 'node:module';

/** Electron's main-process API; `undefined` in any other process. */
export function findElectron(): typeof Electron | undefined {
  if (process.type !== 'browser') return undefined;
  // A static import would fail in plain Node. `createRequire` is renamed so that bundlers do not
  // recognize the call and try to resolve it.
  const { createRequire: makeRequire } = Module;
  return makeRequire(process.execPath)('electron') as typeof Electron;
}
