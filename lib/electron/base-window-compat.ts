/** A `BrowserWindow`, or from Electron 30 on a `BaseWindow`, which has views instead of a page. */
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

/** The pages in a window's views, however deep those are nested, in the order of their adding. */
export function viewsOf(window: AnyWindow): WebContents[] {
  const inside = (view: View & { webContents?: WebContents }): WebContents[] => [
    ...(view.webContents ? [view.webContents] : []),
    ...view.children.flatMap(inside),
  ];
  return hasViews() ? inside(window.contentView) : [];
}

/** The window that shows a page now. For a view, Electron names the last one that ever did. */
export function windowAround(contents: WebContents): AnyWindow | undefined {
  const holder = allWindows().find((window) => viewsOf(window).includes(contents));
  if (holder) return holder;
  // A <webview> is in no view of its own.
  if (contents.hostWebContents) return windowAround(contents.hostWebContents);
  const owner = electron.BrowserWindow.fromWebContents(contents);
  return owner && (!hasViews() || pageOf(owner) === contents) ? owner : undefined;
}
