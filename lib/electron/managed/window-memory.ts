/**
 * Implements `remember: true`. The bounds are saved by a store of the library's own, so the app
 * does not have to persist its store.
 */
import { toPayload, type ErrorHandler } from '../../errors.js';
import { inMicrotask } from '../../link/timers.js';
import { createStateMachine } from '../../machine/state-machine.js';
import { persist } from '../../persist/persist.js';
import { ARRAY, expect } from '../../values/check-arguments.js';
import { processSingleton } from '../../values/process-singleton.js';
import type { ManagedWindow } from '../../windows/window-entry.js';
import {
  checkRemembered,
  REMEMBERED_VERSION,
  toRemembered,
  withRemembered,
  type RememberedList,
  type RememberedWindow,
} from '../../windows/remembered.js';
import { mainProcess } from '../main-process.js';

export interface WindowMemory {
  recall(name: string): RememberedWindow | undefined;
  record(entry: ManagedWindow): void;
}

interface State {
  windows: RememberedList;
}

/** The file's name in the `userData` folder. */
const FILE = 'electron-redux-comm.windows.json';

/**
 * Window names are unique in an app, so all `manageWindows` plugins share one file. The file stays
 * open until the app ends. Its errors go to the `onError` of the most recent caller.
 */
export function openWindowMemory(onError: ErrorHandler): WindowMemory {
  const shared = processSingleton('window-memory', (): SharedMemory => ({ onError }));
  shared.onError = onError;
  return (shared.memory ??= createMemory((error) => shared.onError(error)));
}

interface SharedMemory {
  onError: ErrorHandler;
  memory?: WindowMemory;
}

const isOpen = (name: string): boolean => mainProcess.boundNames.has(name);

function createMemory(onError: ErrorHandler): WindowMemory {
  const initial: State = { windows: [] };
  const store = createStateMachine(initial, {
    set: (state: State, windows: RememberedList): State =>
      windows === state?.windows ? state : { windows },
  });
  // Errors are deferred: `onError` may dispatch an action that opens a window, and this function
  // must have returned by then.
  const report: ErrorHandler = (error) => inMicrotask(() => onError(error));
  persist(store, { file: FILE, version: REMEMBERED_VERSION, onError: report });
  store.actions.set(validRows(store.getState()?.windows, report));

  return {
    recall: (name) => store.getState().windows.find((window) => window.name === name),
    record(entry) {
      const window = toRemembered(entry);
      if (window) store.actions.set(withRemembered(store.getState().windows, window, isOpen));
    },
  };
}

function validRows(rows: unknown, onError: ErrorHandler): RememberedList {
  function passes(check: () => void): boolean {
    try {
      check();
      return true;
    } catch (thrown) {
      const { message } = toPayload(thrown, 'FILE_DAMAGED');
      onError({ code: 'FILE_DAMAGED', message: `part of ${FILE} is ignored: ${message}` });
      return false;
    }
  }
  if (!passes(() => expect(rows, 'windows', ARRAY))) return [];
  return (rows as RememberedList).filter((row, index) =>
    passes(() => checkRemembered(row, `windows.${index}`)),
  );
}
