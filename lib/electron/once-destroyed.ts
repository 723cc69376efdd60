import type { WebContents } from 'electron';
import { electron } from './main-process.js';

/**
 * Calls `listener` once, when a `WebContents` or its own `BrowserWindow` is destroyed. Returns a
 * function that cancels this. The window is watched too because, after `window.destroy()`, the
 * `WebContents` lives for another tick. In that tick the app may open a new window with the same
 * name.
 */
export function onceDestroyed(contents: WebContents, listener: () => void): () => void {
  const owner = electron.BrowserWindow.fromWebContents(contents);
  // Do not watch the window of a view. A view can move to another window, and outlive both.
  const window = owner?.webContents === contents ? owner : undefined;

  function cancel(): void {
    contents.off('destroyed', onGone);
    window?.off('closed', onGone);
  }
  function onGone(): void {
    cancel();
    listener();
  }

  // Run before the app's own listeners, so that they can reuse the window's name.
  contents.prependListener('destroyed', onGone);
  window?.prependListener('closed', onGone);
  return cancel;
}
