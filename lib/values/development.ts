/** Detects development mode, in which the library runs extra checks and logs warnings. */

/**
 * A bundler replaces `process.env.NODE_ENV` with its value. A page that was not bundled has no
 * `process`, and is treated as production.
 */
function readNodeEnv(): string | undefined {
  try {
    return process.env.NODE_ENV;
  } catch {
    return 'production';
  }
}

/**
 * Whether this is a packaged Electron app whose `NODE_ENV` is not `development`. The main process
 * of a packaged app usually has no `NODE_ENV` at all. This repeats the logic of Electron's
 * `app.isPackaged`, because only main can read that property.
 */
export function isPackagedApp(): boolean {
  const { versions, execPath, env } = (globalThis.process ?? {}) as Partial<NodeJS.Process>;
  if (!versions?.electron || !execPath || readNodeEnv() === 'development') return false;
  const isElectronItself = /[\\/]electron(\.exe| helper[^\\/]*)?$/i.test(execPath);
  return !isElectronItself || env?.ELECTRON_FORCE_IS_PACKAGED !== undefined;
}

/**
 * A bundler cannot see through this function. To have it drop a module from a production page, write
 * `isDevelopment() && process.env.NODE_ENV !== 'production'` where the module is used.
 */
export const isDevelopment = (): boolean => readNodeEnv() !== 'production' && !isPackagedApp();

/** Logs a warning about a mistake in the app that the library cannot correct. */
export const warn = (message: string): void => console.warn(`[electron-redux-comm] ${message}`);
