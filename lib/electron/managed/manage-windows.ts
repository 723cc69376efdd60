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
import { checkList } from '../../windows/validate-list.js';
import {
  isEnlarged,
  isSameBounds,
  toPlain,
  type ManagedWindow,
  type WindowChanges,
} from '../../windows/window-list.js';
import { openingPlace } from '../../windows/initial-bounds.js';
import { withChanges } from '../../windows/reducer.js';
import { electron } from '../main-process.js';
import { reservePageNames } from '../window-names.js';
import { watchQuit } from './detect-cancelled-close.js';
import { openNativeWindow, type NativeWindow } from './native-window.js';
import { checkOptions, type ManageWindowsOptions } from './options.js';
import { openWindowMemory, type WindowMemory } from './window-memory.js';

/** A drag gives an event for each pixel. The store hears of it this often. */
const REPORT_MS = 50;

const LIST: Expectation = [
  'a list of windows (mount windowsReducer under "windows", or pass select)',
  Array.isArray,
];

/**
 * A plugin that makes the app's windows match a list in main's state, and dispatches what the user
 * does to them. The app need not be ready. Destroying it closes the windows, and leaves the list.
 *
 * @throws CommError if an option is wrong.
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
  /** The good entries of the list, by name. */
  let wanted = new Map<string, ManagedWindow>();
  let isDestroyed = false;
  let cancelReport: (() => void) | undefined;

  const fail = (error: CommErrorPayload): void =>
    onError ? notify(onError, error) : linkOf(undefined).report(error);

  /** Opened with the first window, when the app has had its chance to set `userData`. */
  const memory = (): WindowMemory | undefined => (remember ? openWindowMemory(fail) : undefined);

  /** Most callers are Electron's events, where a throw would put up a dialog. */
  function dispatch(type: string, payload: unknown): void {
    try {
      if (!isDestroyed) store.dispatch({ type, payload });
    } catch (thrown) {
      fail(toPayload(thrown, 'DISPATCH_FAILED', `dispatching ${type} threw: `));
    }
  }

  function readList(): void {
    const entries = toPlain(selectList(store.getState()));
    expect(entries, 'manageWindows: the state', LIST);
    const lastGood = (name: string): ManagedWindow | undefined => wanted.get(name);
    const { list, errors } = checkList(entries as unknown[], Object.keys(pages), lastGood);
    wanted = new Map(list.map((entry) => [entry.name, entry]));
    if (errors.length > 0) dispatch(LIST_CORRECTED, list);
    errors.forEach(fail);
  }

  const isActive = (): boolean => electron.app.isReady() && !isDestroyed && !quit.isUnderWay();

  function reconcile(): void {
    if (!isActive()) return;
    // New windows come first: an app with none, even for a moment, may quit.
    for (const entry of wanted.values()) if (!windows.has(entry.name)) open(entry);
    for (const [name, window] of [...windows]) {
      const entry = wanted.get(name);
      // Another page may need other `webPreferences`, so it gets a new window when this is gone.
      if (entry?.page !== window.entry.page) close(window);
      else if (!window.isClosing) follow(window, entry);
    }
  }

  function follow(window: NativeWindow, entry: ManagedWindow): void {
    const before = window.entry;
    window.follow(entry);
    if (window.entry !== before) memory()?.record(window.entry);
  }

  function close(window: NativeWindow): void {
    // The list may not have heard of the user's last move.
    if (!window.isClosing) memory()?.record(withChanges(window.entry, window.observe()));
    window.close();
  }

  function open(entry: ManagedWindow): void {
    const { name } = entry;
    const page = pages[entry.page]!;
    try {
      const place = openingPlace(entry, memory()?.recall(name), page.options);
      const window = openNativeWindow(entry, place, page, {
        onCreate: (created) => onCreate?.(created, name),
        onChange: reportSoon,
        onLastChance: report,
        onKept() {
          if (wanted.get(name)?.page === entry.page) reconcile();
          else dispatch(WINDOW_KEPT, withChanges(window.entry, window.observe()));
        },
        onLoadFailed(reason, wasEverLoaded) {
          if (!isActive()) return;
          const message = `"${name}" could not load ${page.url ?? page.file}: ${reason}`;
          const error: CommErrorPayload = { code: 'LOAD_FAILED', message, target: name };
          if (wasEverLoaded) return fail(error);
          window.destroy();
          drop(name, error);
        },
        onGone() {
          windows.delete(name);
          // The windows that a quit closes stay in the list, for the next start.
          if (!isActive()) return;
          if (!window.isClosing) drop(name);
          reconcile();
          reportSoon();
        },
      });
      windows.set(name, window);
      memory()?.record(window.entry);
    } catch (thrown) {
      drop(name, { ...toPayload(thrown, 'LOAD_FAILED', `"${name}" did not open: `), target: name });
    }
  }

  /** Takes a window that does not exist out of the list. */
  function drop(name: string, error?: CommErrorPayload): void {
    wanted.delete(name);
    dispatch(WINDOW_CLOSED, error ? { name, error } : { name });
    if (error) fail(error);
  }

  function reportSoon(): void {
    cancelReport ??= startTimer(REPORT_MS, report);
  }

  /** Tells the store wherever the windows differ from the list. */
  function report(): void {
    cancelReport?.();
    cancelReport = undefined;
    if (!isActive()) return;
    // A window that is on its way to the focus must not lose it to the one that still has it.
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
    onStart: report,
    onCancel() {
      for (const name of [...wanted.keys()]) if (!windows.has(name)) drop(name);
      reconcile();
      reportSoon();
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

function differences(entry: ManagedWindow, seen: WindowChanges): WindowChanges {
  // Without them, the reducer would work out these bounds for itself.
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
