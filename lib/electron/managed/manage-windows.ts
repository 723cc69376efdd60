/**
 * Keeps real `BrowserWindow`s in step with the window list in main's state, in both directions.
 * `reconcile` applies the list to the windows. `syncToStore` dispatches what the user or the system
 * did to the windows. The list and its reducer are in `lib/windows/`.
 *
 * - `native-window.ts` creates and drives one window, through `bounds-and-visibility.ts`.
 * - `frame-offset.ts` reads and sets bounds without drift.
 * - `detect-cancelled-close.ts` notices a close or a quit that was cancelled.
 * - `detect-window-system.ts` finds out which platform quirks apply.
 * - `window-memory.ts` implements `remember: true`, and `options.ts` checks the options.
 */
import { notify, toPayload, type CommErrorPayload } from '../../errors.js';
import { linkOf } from '../../link/connect.js';
import { startTimer } from '../../link/timers.js';
import type { Plugin, PluginHooks, PluginStore } from '../../machine/plugins.js';
import { expect, type Expectation } from '../../values/check-arguments.js';
import { ABSENT } from '../../values/container-kinds.js';
import { read } from '../../values/maps.js';
import {
  LIST_CORRECTED,
  WINDOW_CHANGED,
  WINDOW_CLOSED,
  WINDOW_KEPT,
} from '../../windows/actions.js';
import { validateList } from '../../windows/validate-list.js';
import {
  isEnlarged,
  isSameBounds,
  toPlain,
  type ManagedWindow,
  type WindowChanges,
} from '../../windows/window-entry.js';
import { initialPlace } from '../../windows/initial-bounds.js';
import { withChanges } from '../../windows/reducer.js';
import { electron } from '../main-process.js';
import { reservePageNames } from '../window-names.js';
import { watchQuit } from './detect-cancelled-close.js';
import { openNativeWindow, type NativeWindow } from './native-window.js';
import { checkOptions, type ManageWindowsOptions } from './options.js';
import { openWindowMemory, type WindowMemory } from './window-memory.js';

/**
 * A drag emits an event for each pixel, so changes are dispatched at most once in this interval.
 */
const SYNC_INTERVAL_MS = 50;

const LIST: Expectation = [
  'a list of windows (mount windowsReducer under "windows", or pass select)',
  Array.isArray,
];

/**
 * A plugin that makes the app's windows match a list in main's state, and dispatches what the user
 * does to the windows. It can be attached before the app is ready. Destroying the plugin closes the
 * windows, and leaves the list unchanged.
 *
 * @throws CommError if an option is wrong.
 *
 * @example
 * ```ts
 * import { attachPlugin } from 'electron-redux-comm/machine';
 * import { manageWindows, windowActions, windowsReducer } from 'electron-redux-comm/main';
 * import { configureCommStore } from 'electron-redux-comm/toolkit';
 *
 * const store = configureCommStore({ reducer: { windows: windowsReducer } });
 * const pages = { editor: { file: 'editor.html', options: { width: 900, height: 700 } } };
 * attachPlugin(store, manageWindows({ pages, remember: true }));
 *
 * store.dispatch(windowActions.open('editor'));
 * ```
 */
export function manageWindows<State>(options: ManageWindowsOptions<State>): Plugin<State> {
  checkOptions(options);
  return (store) => createManager(store, options);
}

function selectByDefault(state: unknown): unknown {
  const list = read(state, 'windows');
  return list === ABSENT ? undefined : list;
}

function createManager<State>(
  store: PluginStore<State>,
  { pages, remember, select, onCreate, onError }: ManageWindowsOptions<State>,
): PluginHooks<State> {
  const selectList = select ?? selectByDefault;
  const windows = new Map<string, NativeWindow>();
  /** The valid entries of the list, by name. */
  let wanted = new Map<string, ManagedWindow>();
  let isDestroyed = false;
  let cancelSync: (() => void) | undefined;

  const reportError = (error: CommErrorPayload): void =>
    onError ? notify(onError, error) : linkOf(undefined).report(error);

  /**
   * The file is opened only with the first window, so that the app can set the `userData` path
   * first.
   */
  const memory = (): WindowMemory | undefined =>
    remember ? openWindowMemory(reportError) : undefined;

  /**
   * Never throws. Most callers are Electron event listeners, where an exception would show an error
   * dialog.
   */
  function dispatch(type: string, payload: unknown): void {
    try {
      if (!isDestroyed) store.dispatch({ type, payload });
    } catch (thrown) {
      reportError(toPayload(thrown, 'DISPATCH_FAILED', `dispatching ${type} threw: `));
    }
  }

  function readList(): void {
    const entries = toPlain(selectList(store.getState()));
    expect(entries, 'manageWindows: the state', LIST);
    const lastValidEntry = (name: string): ManagedWindow | undefined => wanted.get(name);
    const { list, errors } = validateList(entries as unknown[], Object.keys(pages), lastValidEntry);
    wanted = new Map(list.map((entry) => [entry.name, entry]));
    if (errors.length > 0) dispatch(LIST_CORRECTED, list);
    errors.forEach(reportError);
  }

  const isActive = (): boolean => electron.app.isReady() && !isDestroyed && !quit.isUnderWay();

  /** Opens, closes and updates windows until they match the list. */
  function reconcile(): void {
    if (!isActive()) return;
    // Open before closing: an app that has no windows, even for a moment, may quit.
    for (const entry of wanted.values()) if (!windows.has(entry.name)) open(entry);
    for (const [name, window] of [...windows]) {
      const entry = wanted.get(name);
      // A different page may need different `webPreferences`. So the window is closed, and a new
      // window opens from `onClosed`.
      if (entry?.page !== window.entry.page) close(window);
      else if (!window.isClosing) applyEntry(window, entry);
    }
  }

  function applyEntry(window: NativeWindow, entry: ManagedWindow): void {
    const before = window.entry;
    window.applyEntry(entry);
    if (window.entry !== before) memory()?.record(window.entry);
  }

  function close(window: NativeWindow): void {
    // The user's last move may not have been dispatched yet, so read the bounds from the window.
    if (!window.isClosing) memory()?.record(withChanges(window.entry, window.observe()));
    window.close();
  }

  function open(entry: ManagedWindow): void {
    const { name } = entry;
    const page = pages[entry.page]!;
    try {
      const place = initialPlace(entry, memory()?.recall(name), page.options);
      const window = openNativeWindow(entry, place, page, {
        onCreate: (created) => onCreate?.(created, name),
        onChange: scheduleSync,
        onBeforeClose: syncToStore,
        onCloseCancelled() {
          if (wanted.get(name)?.page === entry.page) reconcile();
          else dispatch(WINDOW_KEPT, withChanges(window.entry, window.observe()));
        },
        onLoadFailed(reason, wasEverLoaded) {
          if (!isActive()) return;
          const message = `"${name}" could not load ${page.url ?? page.file}: ${reason}`;
          const error: CommErrorPayload = { code: 'LOAD_FAILED', message, target: name };
          if (wasEverLoaded) return reportError(error);
          window.destroy();
          removeFromList(name, error);
        },
        onClosed() {
          windows.delete(name);
          // The windows that a quit closes stay in the list, for the next start.
          if (!isActive()) return;
          if (!window.isClosing) removeFromList(name);
          reconcile();
          scheduleSync();
        },
      });
      windows.set(name, window);
      memory()?.record(window.entry);
    } catch (thrown) {
      removeFromList(name, {
        ...toPayload(thrown, 'LOAD_FAILED', `"${name}" did not open: `),
        target: name,
      });
    }
  }

  /** Takes a window that does not exist out of the list. */
  function removeFromList(name: string, error?: CommErrorPayload): void {
    wanted.delete(name);
    dispatch(WINDOW_CLOSED, error ? { name, error } : { name });
    if (error) reportError(error);
  }

  function scheduleSync(): void {
    cancelSync ??= startTimer(SYNC_INTERVAL_MS, syncToStore);
  }

  /** Dispatches `WINDOW_CHANGED` for each window that differs from its entry. */
  function syncToStore(): void {
    cancelSync?.();
    cancelSync = undefined;
    if (!isActive()) return;
    // The list may give the focus to a window that is still loading or settling. Until that window
    // can be observed, the focus is not synced, or the previously focused window would take it
    // back.
    const isFocusMoving = [...wanted.values()].some(
      ({ name, focused }) => focused && !windows.get(name)?.observe(),
    );
    for (const [name, window] of [...windows]) {
      const [entry, seen] = [wanted.get(name), window.observe()];
      if (!entry || !seen) continue;
      const changes = differences(
        entry,
        isFocusMoving ? { ...seen, focused: entry.focused } : seen,
      );
      if (Object.keys(changes).length > 0) dispatch(WINDOW_CHANGED, { name, ...changes });
    }
  }

  readList();
  const freePageNames = reservePageNames(Object.keys(pages));
  const quit = watchQuit({
    onStart: syncToStore,
    onCancel() {
      for (const name of [...wanted.keys()]) if (!windows.has(name)) removeFromList(name);
      reconcile();
      scheduleSync();
    },
  });
  if (electron.app.isReady()) reconcile();
  else void electron.app.whenReady().then(reconcile);

  return {
    update(previous) {
      if (selectList(store.getState()) === selectList(previous)) return;
      readList();
      reconcile();
    },
    destroy() {
      isDestroyed = true;
      quit.stop();
      freePageNames();
      for (const window of windows.values()) window.destroy();
    },
  };
}

/** The fields in which an observed window differs from its entry. */
function differences(entry: ManagedWindow, seen: WindowChanges): WindowChanges {
  // When a window switches between normal and enlarged, its bounds are included even if they are
  // unchanged. Otherwise the reducer would derive them from the old entry.
  const isSwitched = isEnlarged(entry) !== isEnlarged(seen);
  const hasNewNormal =
    seen.normalBounds && (isSwitched || !isSameBounds(entry.normalBounds, seen.normalBounds));
  return {
    ...((isSwitched || !isSameBounds(entry.bounds, seen.bounds)) && { bounds: seen.bounds }),
    ...(!entry.maximized !== !seen.maximized && { maximized: seen.maximized }),
    ...(!entry.fullScreen !== !seen.fullScreen && { fullScreen: seen.fullScreen }),
    ...(hasNewNormal && { normalBounds: seen.normalBounds }),
    ...(entry.visibility !== seen.visibility && { visibility: seen.visibility }),
    ...(entry.focused !== seen.focused && { focused: seen.focused }),
  };
}
