/** Whether the checks that only help a developer should run. */

/** A bundler replaces this expression. In a page that was not bundled, there is no `process`. */
function readNodeEnv(): string | undefined {
  try {
    return process.env.NODE_ENV;
  } catch {
    return 'production';
  }
}

/**
 * Whether this is a packaged Electron app that did not ask for development. Such an app's main usually
 * has no `NODE_ENV`. The test is that of `app.isPackaged`, which only main can read.
 */
export function isPackagedApp(): boolean {
  const { versions, execPath, env } = (globalThis.process ?? {}) as Partial<NodeJS.Process>;
  if (!versions?.electron || !execPath || readNodeEnv() === 'development') return false;
  const isElectronItself = /[\\/]electron(\.exe| helper[^\\/]*)?$/i.test(execPath);
  return !isElectronItself || env?.ELECTRON_FORCE_IS_PACKAGED !== undefined;
}

export const isDevelopment = (): boolean => readNodeEnv() !== 'production' && !isPackagedApp();

/** Tells the developer of a mistake that the library cannot repair. */
export const warn = (message: string): void => console.warn(`[electron-redux-comm] ${message}`);
