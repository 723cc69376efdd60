/** The action types and action creators for managed windows. `reducer.ts` handles them. */
import { CommError } from '../errors.js';
import type {
  DeclaresOpenFields,
  ManagedName,
  OpenFieldsOf,
} from '../link/declared-window-types.js';
import { encodeParams } from '../link/window-info.js';
import {
  checkFields,
  type Bounds,
  type ManagedWindow,
  type WindowChanges,
} from './window-entry.js';

// Requests, which the app dispatches. `manageWindows` dispatches the four types after these.
export const OPEN = 'managedWindows/open';
export const UPDATE = 'managedWindows/update';
export const CLOSE = 'managedWindows/close';

/**
 * The type of the action that `manageWindows` dispatches when a real window differs from its entry
 * in the list, for example because the user moved it. Payload: `name`, and the fields that differ.
 */
export const WINDOW_CHANGED = 'managedWindows/changed';
/**
 * The type of the action that `manageWindows` dispatches when a window has closed while it was
 * still in the list. Payload: `{ name }`, and `error` if the window failed to open.
 */
export const WINDOW_CLOSED = 'managedWindows/closed';
/**
 * The type of the action that `manageWindows` dispatches when a window has refused to close. The
 * window is put back in the list. Payload: the window's entry.
 */
export const WINDOW_KEPT = 'managedWindows/kept';
/** The list had invalid entries. Payload: the corrected list. */
export const LIST_CORRECTED = 'managedWindows/corrected';

export type WindowAction = {
  /** Whether the action opens, changes or closes a window. */
  type: typeof OPEN | typeof UPDATE | typeof CLOSE;
  /** The window's name, and the fields to set. */
  payload: Pick<ManagedWindow, 'name'> & Partial<ManagedWindow>;
};

type Fields = Partial<Omit<ManagedWindow, 'name'>>;
type DeclaredFields<Name> = Omit<Fields, 'page' | 'params'> & OpenFieldsOf<Name>;

/**
 * The type of `windowActions.open`. Once any window in the app's `Windows` interface declares a
 * `page` or `params`, the arguments are checked against that interface.
 */
type Open = DeclaresOpenFields extends true
  ? <Name extends ManagedName>(
      name: Name,
      ...fields: Record<never, never> extends OpenFieldsOf<Name>
        ? [fields?: DeclaredFields<Name>]
        : [fields: DeclaredFields<Name>]
    ) => WindowAction
  : (name: string, fields?: Fields) => WindowAction;

/** @param creator is the member of `windowActions` that was called. An error names it. */
function create(
  creator: string,
  type: WindowAction['type'],
  payload: WindowAction['payload'],
): WindowAction {
  try {
    checkFields(payload, 'window');
    encodeParams(payload.params);
  } catch (thrown) {
    if (thrown instanceof CommError) thrown.message += ` (in windowActions.${creator})`;
    throw thrown;
  }
  return { type, payload };
}

const update = (creator: string, name: string, changes: WindowChanges): WindowAction =>
  create(creator, UPDATE, { name, ...changes });

/**
 * The action creators that open, change and close the windows of `manageWindows`. Main dispatches
 * these actions, and a page sends them to main as Global Actions.
 *
 * @throws CommError if an argument is wrong.
 *
 * @example
 * ```ts
 * import { makeGlobalAction } from 'electron-redux-comm/actions';
 * import { windowActions } from 'electron-redux-comm/windows';
 * import type { Store } from 'redux';
 *
 * declare const store: Store;
 *
 * store.dispatch(windowActions.open('settings')); // In main.
 * store.dispatch(makeGlobalAction(windowActions.open('settings'))); // In a page.
 * ```
 */
export const windowActions = {
  /**
   * Opens a window, or brings an open window to the front. A new window's `page` defaults to its
   * name.
   *
   * @example
   * ```ts
   * import { windowActions } from 'electron-redux-comm/windows';
   * import type { Store } from 'redux';
   *
   * declare const mainStore: Store;
   *
   * mainStore.dispatch(windowActions.open('note-1', { page: 'note', params: { id: '1' } }));
   * ```
   */
  open: ((name: string, fields: Fields = {}) => create('open', OPEN, { ...fields, name })) as Open,
  /**
   * Moves or resizes the window. Fields that are left out of `bounds` keep their values.
   *
   * @example
   * ```ts
   * import { windowActions } from 'electron-redux-comm/windows';
   * import type { Store } from 'redux';
   *
   * declare const mainStore: Store;
   *
   * mainStore.dispatch(windowActions.setBounds('editor', { width: 1200, height: 800 }));
   * ```
   */
  setBounds: (name: string, bounds: Partial<Bounds>): WindowAction =>
    update('setBounds', name, { bounds }),
  /**
   * Focuses the window, and shows it if it is hidden or minimized.
   *
   * @example
   * ```ts
   * import { windowActions } from 'electron-redux-comm/windows';
   * import type { Store } from 'redux';
   *
   * declare const mainStore: Store;
   *
   * mainStore.dispatch(windowActions.focus('editor'));
   * ```
   */
  focus: (name: string): WindowAction => update('focus', name, { focused: true }),
  /**
   * Shows or restores the window, without asking for the focus.
   *
   * @example
   * ```ts
   * import { windowActions } from 'electron-redux-comm/windows';
   * import type { Store } from 'redux';
   *
   * declare const mainStore: Store;
   *
   * mainStore.dispatch(windowActions.show('player'));
   * ```
   */
  show: (name: string): WindowAction => update('show', name, { visibility: 'shown' }),
  /**
   * Hides the window. It stays in the list, and its page keeps running.
   *
   * @example
   * ```ts
   * import { windowActions } from 'electron-redux-comm/windows';
   * import type { Store } from 'redux';
   *
   * declare const mainStore: Store;
   *
   * mainStore.dispatch(windowActions.hide('player'));
   * ```
   */
  hide: (name: string): WindowAction => update('hide', name, { visibility: 'hidden' }),
  /**
   * Minimizes the window. `show` and `focus` restore it.
   *
   * @example
   * ```ts
   * import { windowActions } from 'electron-redux-comm/windows';
   * import type { Store } from 'redux';
   *
   * declare const mainStore: Store;
   *
   * mainStore.dispatch(windowActions.minimize('editor'));
   * ```
   */
  minimize: (name: string): WindowAction => update('minimize', name, { visibility: 'minimized' }),
  /**
   * Maximizes the window. With `false`, the window goes back to its normal bounds.
   *
   * @example
   * ```ts
   * import { windowActions } from 'electron-redux-comm/windows';
   * import type { Store } from 'redux';
   *
   * declare const mainStore: Store;
   *
   * mainStore.dispatch(windowActions.maximize('editor'));
   * ```
   */
  maximize: (name: string, maximized = true): WindowAction =>
    update('maximize', name, { maximized }),
  /**
   * Makes the window full-screen. With `false`, the window leaves full screen.
   *
   * @example
   * ```ts
   * import { windowActions } from 'electron-redux-comm/windows';
   * import type { Store } from 'redux';
   *
   * declare const mainStore: Store;
   *
   * mainStore.dispatch(windowActions.setFullScreen('player', true));
   * ```
   */
  setFullScreen: (name: string, fullScreen: boolean): WindowAction =>
    update('setFullScreen', name, { fullScreen }),
  /**
   * Sets the window's title. With `undefined`, the window has its page's title again.
   *
   * @example
   * ```ts
   * import { windowActions } from 'electron-redux-comm/windows';
   * import type { Store } from 'redux';
   *
   * declare const mainStore: Store;
   *
   * mainStore.dispatch(windowActions.setTitle('note-1', 'Shopping list'));
   * ```
   */
  setTitle: (name: string, title: string | undefined): WindowAction =>
    update('setTitle', name, { title }),
  /**
   * Closes the window as the user would, so its page may cancel that in `beforeunload`.
   *
   * @example
   * ```ts
   * import { windowActions } from 'electron-redux-comm/windows';
   * import type { Store } from 'redux';
   *
   * declare const mainStore: Store;
   *
   * mainStore.dispatch(windowActions.close('settings'));
   * ```
   */
  close: (name: string): WindowAction => create('close', CLOSE, { name }),
};
