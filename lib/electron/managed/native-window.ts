import type { BrowserWindow, Event } from 'electron';
import { startTimer } from '../../link/timers.js';
import { encodeParams } from '../../link/window-info.js';
import { isSamePlace, type ManagedWindow } from '../../windows/window-list.js';
import type { Place } from '../../windows/initial-bounds.js';
import { urlOfFile } from '../generated-files.js';
import { addListeners } from '../add-listeners.js';
import { electron, mainProcess } from '../main-process.js';
import { nameWindow } from '../window-names.js';
import { createAppearance, type Observation } from './bounds-and-visibility.js';
import { watchRefusals } from './detect-cancelled-close.js';
import type { WindowPage } from './options.js';

/** The `BrowserWindow` for one entry of the list. It knows nothing of the store. */
export interface NativeWindow {
  /** The entry that it last followed. */
  readonly entry: ManagedWindow;
  readonly isClosing: boolean;
  /** Carries out what has changed since the last entry, unless the window is like that already. */
  follow(entry: ManagedWindow): void;
  /** How the window is; `undefined` while it is loading, closing, or doing as it was told. */
  observe(): Observation | undefined;
  close(): void;
  destroy(): void;
}

export interface NativeWindowEvents {
  onCreate(window: BrowserWindow): void;
  /** `observe` may give something new. */
  onChange(): void;
  /** It is about to close unasked, so this is the last chance to observe it. */
  onLastChance(): void;
  /** It was told to close, and would not. */
  onKept(): void;
  onLoadFailed(reason: string, wasEverLoaded: boolean): void;
  /** It is gone, and its name is free. */
  onGone(): void;
}

/** A window manager answers in steps, some of them stale. It gets this long before we look. */
const SETTLE_MS = 150;
const ERR_ABORTED = -3;
const CHANGES = [
  ...['move', 'resize', 'focus', 'blur', 'show', 'hide', 'minimize', 'restore'],
  ...['maximize', 'unmaximize', 'enter-full-screen', 'leave-full-screen'],
];
const SECURE = { sandbox: true, contextIsolation: true, nodeIntegration: false };

/**
 * @param place stands in for the entry's own, until the list has another.
 * @throws if the name is taken, or if Electron or `onCreate` throws. No window is left then.
 */
export function openNativeWindow(
  listed: ManagedWindow,
  place: Place | undefined,
  page: WindowPage,
  events: NativeWindowEvents,
): NativeWindow {
  let entry: ManagedWindow = { ...listed, ...place };
  const webPreferences = { ...SECURE, ...page.options?.webPreferences };
  const window = new electron.BrowserWindow({ ...page.options, webPreferences, show: false });
  const contents = window.webContents;
  const appearance = createAppearance(window, () => entry, settle);
  let isLoading = true;
  let isClosing = false;
  let stopSettling: (() => void) | undefined;

  function settle(): void {
    stopSettling?.();
    stopSettling = startTimer(SETTLE_MS, () => {
      stopSettling = undefined;
      events.onChange();
    });
  }

  function follow(next: ManagedWindow): void {
    if (next === listed) return;
    if (!isSamePlace(next, listed)) place = undefined;
    const before = entry;
    listed = next;
    entry = { ...next, ...place };
    if (window.isDestroyed()) return;
    if (next.title !== before.title) window.setTitle(next.title ?? contents.getTitle());
    if (next.params !== before.params) mainProcess.params.set(contents, encodeParams(next.params));
    appearance.arrange(before);
    const gainsFocus = next.focused && !before.focused;
    if (!isLoading && (gainsFocus || next.visibility !== before.visibility)) appearance.present();
    events.onChange();
  }

  function reveal(): void {
    if (!isLoading || isClosing || window.isDestroyed()) return;
    isLoading = false;
    appearance.present();
    events.onChange();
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
    ...Object.fromEntries(CHANGES.map((name) => [name, events.onChange])),
    'ready-to-show': reveal,
    'page-title-updated': (event: Event) => entry.title === undefined || event.preventDefault(),
    close: () => isClosing || events.onLastChance(),
    closed() {
      stopSettling?.();
      if (contents.isDestroyed()) events.onGone();
      else contents.once('destroyed', events.onGone);
    },
  });
  addListeners(contents, {
    'did-fail-load'(_: Event, code: number, reason: string, _url: string, isMainFrame: boolean) {
      // A load is aborted when the page goes on to another address, which is no failure.
      if (!isMainFrame || code === ERR_ABORTED || isClosing) return;
      events.onLoadFailed(reason, !isLoading);
    },
    'render-process-gone'() {
      if (isLoading && !isClosing) events.onLoadFailed('its process crashed', false);
    },
  });
  watchRefusals(window, () => {
    if (!isClosing) return;
    isClosing = false;
    events.onKept();
    reveal();
  });
  // The events above tell a failure from an abort, which this promise does not.
  const loading = window.loadURL(page.url ?? urlOfFile(page.file!));
  loading.then(reveal, reveal);

  return {
    get entry() {
      return entry;
    },
    get isClosing() {
      return isClosing;
    },
    follow,
    observe() {
      if (isLoading || isClosing || stopSettling || window.isDestroyed()) return undefined;
      return appearance.observe();
    },
    close() {
      if (isClosing || window.isDestroyed()) return;
      isClosing = true;
      // `close` ignores a window that the user may not close.
      if (window.isClosable()) window.close();
      else window.destroy();
    },
    destroy() {
      isClosing = true;
      // Destroying a window from inside an event of its page can crash Electron.
      setImmediate(() => window.isDestroyed() || window.destroy());
    },
  };
}
