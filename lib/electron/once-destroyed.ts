import type { WebContents } from 'electron';
import { electron } from './main-process.js';

/**
 * Calls `listener` once, when a `WebContents` or the window that it fills is destroyed, and returns
 * what cancels that. After `window.destroy()` the `WebContents` lingers for a tick, in which an app
 * may well open a window to take its place.
 */
export function onceGone(contents: WebContents, listener: () => void): () => void {
  const owner = electron.BrowserWindow.fromWebContents(contents);
  // A view can move to another window, and outlive both.
  const window = owner?.webContents === contents ? owner : undefined;

  function cancel(): void {
    contents.off('destroyed', onGone);
    window?.off('closed', onGone);
  }
  function onGone(): void {
    cancel();
    listener();
  }

  // Ahead of the app's own listeners, so that they find the name free.
  contents.prependListener('destroyed', onGone);
  window?.prependListener('closed', onGone);
  return cancel;
}
