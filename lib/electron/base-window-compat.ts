/**
 * Treats both kinds of window alike: a `BrowserWindow`, which has its own page, and the
 * `BaseWindow` of Electron 30 and later, which has only views.
 */
import type { BaseWindow, BrowserWindow, View, WebContents } from 'electron';
import { electron } from './main-process.js';

export type AnyWindow = BaseWindow;

/** Electron 25 has a private `BaseWindow` too, but without views. */
const hasViews = (): boolean => parseInt(process.versions.electron) >= 30;

const windowClass = (): typeof BaseWindow =>
  hasViews() ? electron.BaseWindow : electron.BrowserWindow;

export const allWindows = (): AnyWindow[] => windowClass().getAllWindows();

export const windowWithId = (id: number): AnyWindow | undefined =>
  windowClass().fromId(id) ?? undefined;

/** A window's own page, which a `BaseWindow` lacks. */
export const pageOf = (window: AnyWindow): WebContents | undefined =>
  (window as Partial<BrowserWindow>).webContents;

/** The pages in a window's views, including nested views, in the order that they were added. */
export function viewsOf(window: AnyWindow): WebContents[] {
  const inside = (view: View & { webContents?: WebContents }): WebContents[] => [
    ...(view.webContents ? [view.webContents] : []),
    ...view.children.flatMap(inside),
  ];
  return hasViews() ? inside(window.contentView) : [];
}

/**
 * The window that currently shows a page. For a view, `BrowserWindow.fromWebContents` is not
 * enough: it returns the last window that held the view, even after the view was removed.
 */
export function windowAround(contents: WebContents): AnyWindow | undefined {
  const holder = allWindows().find((window) => viewsOf(window).includes(contents));
  if (holder) return holder;
  // A <webview> is not in the tree of views, so look for the page that embeds it.
  if (contents.hostWebContents) return windowAround(contents.hostWebContents);
  const owner = electron.BrowserWindow.fromWebContents(contents);
  return owner && (!hasViews() || pageOf(owner) === contents) ? owner : undefined;
}
