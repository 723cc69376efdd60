import type * as Electron from 'electron';
import Module from 'node:module';

/** Electron's main-process API; `undefined` in any other process. */
export function findElectron(): typeof Electron | undefined {
  if (process.type !== 'browser') return undefined;
  // An import would fail in plain Node. Under this name, bundlers leave the call alone.
  const { createRequire: makeRequire } = Module;
  return makeRequire(process.execPath)('electron') as typeof Electron;
}
