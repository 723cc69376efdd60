import { join } from 'node:path';
import { app } from 'electron';

// `electron-vite dev` sets this variable. A packaged app must not load pages from it.
const devServer = app.isPackaged ? undefined : process.env.ELECTRON_RENDERER_URL;

const webPreferences = {
  preload: join(__dirname, '../preload/index.js'),
  sandbox: true,
  contextIsolation: true,
};

function page(html: string, width: number, height: number) {
  const source = devServer
    ? { url: `${devServer}/${html}` }
    : { file: join(__dirname, '../renderer', html) };
  return { ...source, options: { width, height, autoHideMenuBar: true, webPreferences } };
}

/** The pages that a window may load. An action can pick one by its key, but cannot give a URL. */
export const pages = {
  library: page('library.html', 520, 600),
  note: page('note.html', 560, 440),
};

/**
 * Whether a URL has the origin of the app's pages. Its path proves nothing, because a page can change
 * that with `pushState`. All local files count as one origin, so `index.ts` also blocks navigation.
 */
export const hasAppOrigin = (url: string): boolean =>
  devServer ? new URL(url).origin === new URL(devServer).origin : url.startsWith('file:');
