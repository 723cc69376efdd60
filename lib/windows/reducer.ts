/**
 * Managed windows: a list in main's state says which windows exist, where they are and which has
 * the focus. This folder holds the logic that needs no Electron. `lib/electron/managed/` applies
 * the list to real windows.
 *
 * - `window-entry.ts` has the list's types, `actions.ts` its actions, and this file its reducer.
 * - `validate-list.ts` removes invalid entries.
 * - `initial-bounds.ts` decides where a window opens, using `requested-bounds.ts` and
 *   `remembered.ts`.
 * - `displays.ts`, `window-systems.ts` and `quit-cancelled.ts` handle platform quirks.
 */
import { CommError } from '../errors.js';
import { NAME } from '../link/window-names.js';
import { ARRAY, expect } from '../values/check-arguments.js';
import {
  CLOSE,
  LIST_CORRECTED,
  OPEN,
  UPDATE,
  WINDOW_CHANGED,
  WINDOW_CLOSED,
  WINDOW_KEPT,
  type WindowAction,
} from './actions.js';
import {
  checkFields,
  checkWindow,
  isEnlarged,
  mergeBounds,
  normalBoundsOf,
  toPlain,
  type ManagedWindow,
  type WindowChanges,
  type WindowList,
} from './window-entry.js';
import { forgetRequest, recordRequest } from './requested-bounds.js';

type Fields = WindowAction['payload'];

/**
 * The reducer for the list that `manageWindows` applies. Mount it in main's store, under `windows`.
 *
 * @throws CommError for a malformed action, or a change to a window that is not listed. If a page
 *   sent the action, that page gets the error.
 *
 * @example
 * ```ts
 * import { configureCommStore } from 'electron-redux-comm/toolkit';
 * import { windowsReducer } from 'electron-redux-comm/windows';
 *
 * export const store = configureCommStore({ reducer: { windows: windowsReducer } });
 * ```
 */
export function windowsReducer(state: WindowList = [], action: { type: string }): WindowList {
  const { type, payload } = action as { type: string; payload: Fields };
  switch (type) {
    case OPEN: {
      checkFields(payload, 'payload');
      const { name, visibility = 'shown', focused = visibility === 'shown' } = payload;
      const listed = find(state, name);
      const page = payload.page ?? listed?.page ?? name;
      const changes = { ...payload, page, visibility, focused };
      return put(state, withRequest(listed ?? { name, page }, changes));
    }
    case UPDATE:
    case WINDOW_CHANGED: {
      checkFields(payload, 'payload');
      const listed = find(state, payload.name);
      if (listed) {
        const change = type === UPDATE ? withRequest : withChanges;
        return put(state, change(listed, { ...payload, page: listed.page }));
      }
      if (type === WINDOW_CHANGED) return state;
      throw new CommError('PEER_NOT_FOUND', `no window "${payload.name}" is open`);
    }
    case CLOSE:
    case WINDOW_CLOSED:
      expect(payload?.name, 'payload.name', NAME);
      forgetRequest(payload.name);
      if (!find(state, payload.name)) return state;
      return listOf(state).filter(({ name }) => name !== payload.name);
    case WINDOW_KEPT:
      checkWindow(payload, 'payload');
      return put(state, payload);
    case LIST_CORRECTED: {
      const list = payload as unknown as WindowList;
      expect(list, 'payload', ARRAY);
      list.forEach((entry, index) => checkWindow(entry, `payload.${index}`));
      return list;
    }
    default:
      return state;
  }
}

const listOf = (state: WindowList): WindowList => toPlain(state) as WindowList;

const find = (state: WindowList, name: string): ManagedWindow | undefined =>
  listOf(state).find((entry) => entry.name === name);

/** Applies what the app asks for, as opposed to what a window reports. */
function withRequest(entry: ManagedWindow, request: Fields): ManagedWindow {
  // A request for bounds implies a window that is neither maximized nor full-screen.
  const changes = request.bounds ? { maximized: false, fullScreen: false, ...request } : request;
  const changed = withChanges(entry, changes);
  // The list never stores `maximized: false`. Empty `bounds` stand for it, because an entry with
  // `bounds` overrides a remembered maximized state (see `initial-bounds.ts`).
  const needsBounds = request.maximized === false && !changed.bounds && !isEnlarged(changed);
  const result = needsBounds ? { ...changed, bounds: {} } : changed;
  recordRequest(entry, request, result);
  return result;
}

/**
 * The size and position fields of an entry after the changes. A normal window has only `bounds`. A
 * maximized or full-screen window also keeps the `normalBounds` that it will go back to.
 */
function placeOf(entry: ManagedWindow, changes: WindowChanges): WindowChanges {
  const { maximized = entry.maximized, fullScreen = entry.fullScreen } = changes;
  const bounds =
    (entry.bounds ?? changes.bounds) && mergeBounds(entry.bounds ?? {}, changes.bounds);
  if (!isEnlarged({ maximized, fullScreen })) {
    const normal = changes.bounds ? bounds : normalBoundsOf(entry);
    return normal ? { bounds: normal } : {};
  }
  const normalBounds =
    changes.normalBounds ?? entry.normalBounds ?? (isEnlarged(entry) ? undefined : bounds);
  return {
    ...(bounds && { bounds }),
    ...(normalBounds && { normalBounds }),
    ...(maximized && { maximized }),
    ...(fullScreen && { fullScreen }),
  };
}

/**
 * Applies changes to an entry, and keeps its fields consistent: a window that gets the focus is
 * shown, and a hidden or minimized window loses the focus.
 */
export function withChanges(
  entry: ManagedWindow,
  changes: Partial<ManagedWindow> = {},
): ManagedWindow {
  const visibility =
    changes.visibility ?? (changes.focused ? 'shown' : entry.visibility) ?? 'shown';
  const { name, page, title, params } = { ...entry, ...changes };
  return {
    name,
    page,
    visibility,
    focused: visibility === 'shown' && (changes.focused ?? entry.focused ?? false),
    ...placeOf(entry, changes),
    ...(title !== undefined && { title }),
    ...(params !== undefined && { params }),
  };
}

/** Replaces or appends an entry. At most one window has the focus. */
function put(state: WindowList, entry: ManagedWindow): WindowList {
  const list = listOf(state).map((other) => {
    if (other.name === entry.name) return entry;
    return entry.focused && other.focused ? { ...other, focused: false } : other;
  });
  return list.includes(entry) ? list : [...list, entry];
}
