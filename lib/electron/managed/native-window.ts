/**
 * Creates the `BrowserWindow` for one entry of the list, loads its page, and reports its events.
 */
import type { BrowserWindow, Event } from 'electron';
import { startTimer } from '../../link/timers.js';
import { encodeParams } from '../../link/window-info.js';
import { isSamePlace, type ManagedWindow } from '../../windows/window-entry.js';
import type { Place } from '../../windows/initial-bounds.js';
import { urlOfFile } from '../generated-files.js';
import { addListeners } from '../add-listeners.js';
import { electron, mainProcess } from '../main-process.js';
import { nameWindow } from '../window-names.js';
import { createAppearance, type Observation } from './bounds-and-visibility.js';
import { detectWindowSystem } from './detect-window-system.js';
import { watchCancelledClose } from './detect-cancelled-close.js';
import type { WindowPage } from './options.js';

/** The `BrowserWindow` for one entry of the list. It knows nothing of the store. */
export interface NativeWindow {
  /** The entry that was last applied. */
  readonly entry: ManagedWindow;
  readonly isClosing: boolean;
  /** Applies what has changed since the last entry, unless the window matches that already. */
  applyEntry(entry: ManagedWindow): void;
  /**
   * The window's actual state. `undefined` while it is loading or closing, or while the window
   * manager is still carrying out a request.
   */
  observe(): Observation | undefined;
  close(): void;
  destroy(): void;
}

export interface NativeWindowEvents {
  onCreate(window: BrowserWindow): void;
  /** The window may have changed, so `observe` may return something new. */
  onChange(): void;
  /**
   * The window is about to close, though the list did not ask for that. This is the last chance to
   * observe it.
   */
  onBeforeClose(): void;
  /** `close` was called, but the page or the app cancelled the close. */
  onCloseCancelled(): void;
  onLoadFailed(reason: string, wasEverLoaded: boolean): void;
  /** The window is destroyed, and its name is free again. */
  onClosed(): void;
}

/**
 * A window manager carries out a request in several steps, and reports outdated values in between.
 * So a window is not observed for this long after a request.
 */
const SETTLE_MS = 150;
const ERR_ABORTED = -3;
const CHANGE_EVENTS = [
  ...['move', 'resize', 'focus', 'blur', 'show', 'hide', 'minimize', 'restore'],
  ...['maximize', 'unmaximize', 'enter-full-screen', 'leave-full-screen'],
];
const SECURE_DEFAULTS = { sandbox: true, contextIsolation: true, nodeIntegration: false };

/**
 * @param place overrides the entry's bounds and its maximized and full-screen state, until those
 *   fields change in the list.
 * @throws if the name is taken, or if Electron or `onCreate` throws. The window is then destroyed.
 */
export function openNativeWindow(
  listed: ManagedWindow,
  place: Place | undefined,
  page: WindowPage,
  events: NativeWindowEvents,
): NativeWindow {
  let entry: ManagedWindow = { ...listed, ...place };
  const webPreferences = { ...SECURE_DEFAULTS, ...page.options?.webPreferences };
  const window = new electron.BrowserWindow({ ...page.options, webPreferences, show: false });
  const contents = window.webContents;
  const appearance = createAppearance(window, () => entry, waitToSettle);
  let isLoading = true;
  let isClosing = false;
  let stopSettling: (() => void) | undefined;

  function waitToSettle(): void {
    stopSettling?.();
    stopSettling = startTimer(SETTLE_MS, () => {
      stopSettling = undefined;
      events.onChange();
    });
  }

  function applyEntry(next: ManagedWindow): void {
    if (next === listed) return;
    if (!isSamePlace(next, listed)) place = undefined;
    const before = entry;
    listed = next;
    entry = { ...next, ...place };
    if (window.isDestroyed()) return;
    if (next.title !== before.title) window.setTitle(next.title ?? contents.getTitle());
    if (next.params !== before.params) mainProcess.params.set(contents, encodeParams(next.params));
    appearance.applyBounds(before);
    const gainsFocus = next.focused && !before.focused;
    if (!isLoading && (gainsFocus || next.visibility !== before.visibility))
      appearance.applyVisibility();
    events.onChange();
  }

  function showWhenLoaded(): void {
    if (!isLoading || isClosing || window.isDestroyed()) return;
    isLoading = false;
    appearance.applyVisibility();
    events.onChange();
  }

  function destroy(): void {
    isClosing = true;
    if (window.isDestroyed()) return;
    // The app may quit before the window is destroyed. On Windows and macOS, a window that is not
    // `closable` would cancel that quit.
    window.setClosable(true);
    // Destroying a window from inside an event of its page, such as `focus`, can crash Electron.
    setImmediate(() => window.isDestroyed() || window.destroy());
  }

  try {
    mainProcess.managedPages.set(contents, entry.page);
    nameWindow(contents, entry.name, { params: entry.params });
    contents.setWindowOpenHandler(() => ({ action: 'deny' }));
    appearance.prepare();
    if (entry.title !== undefined) window.setTitle(entry.title);
    events.onCreate(window);
  } catch (thrown) {
    window.destroy();
    throw thrown;
  }

  addListeners(window, {
    ...Object.fromEntries(CHANGE_EVENTS.map((name) => [name, events.onChange])),
    'ready-to-show': showWhenLoaded,
    'page-title-updated': (event: Event) => entry.title === undefined || event.preventDefault(),
    close: () => isClosing || events.onBeforeClose(),
    closed() {
      stopSettling?.();
      if (contents.isDestroyed()) events.onClosed();
      else contents.once('destroyed', events.onClosed);
    },
  });
  addListeners(contents, {
    'did-fail-load'(_: Event, code: number, reason: string, _url: string, isMainFrame: boolean) {
      // A load is aborted when the page navigates to another URL, which is not a failure.
      if (!isMainFrame || code === ERR_ABORTED || isClosing) return;
      events.onLoadFailed(reason, !isLoading);
    },
    'render-process-gone'() {
      if (isLoading && !isClosing) events.onLoadFailed('its process crashed', false);
    },
  });
  watchCancelledClose(window, () => {
    if (!isClosing) return;
    isClosing = false;
    events.onCloseCancelled();
    showWhenLoaded();
  });
  // On Wayland, a window that is shown while Chromium draws its first frame may never appear. So
  // there the window is shown before its page loads.
  if (detectWindowSystem().isWayland) appearance.applyVisibility();
  // This promise rejects for both a failure and an abort, so failures are left to the events above.
  const loading = window.loadURL(page.url ?? urlOfFile(page.file!));
  loading.then(showWhenLoaded, showWhenLoaded);

  return {
    get entry() {
      return entry;
    },
    get isClosing() {
      return isClosing;
    },
    applyEntry,
    observe() {
      if (isLoading || isClosing || stopSettling || window.isDestroyed()) return undefined;
      return appearance.observe();
    },
    close() {
      if (isClosing || window.isDestroyed()) return;
      isClosing = true;
      // `window.close()` does nothing if the window is not `closable`.
      if (window.isClosable()) window.close();
      else destroy();
    },
    destroy,
  };
}
