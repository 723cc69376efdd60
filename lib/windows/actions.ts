import type {
  DeclaresOpenFields,
  ManagedName,
  OpenFieldsOf,
} from '../link/declared-window-types.js';
import { encodeParams } from '../link/window-info.js';
import { checkFields, type Bounds, type ManagedWindow, type WindowChanges } from './window-list.js';

// What the app asks for.
export const OPEN = 'managedWindows/open';
export const UPDATE = 'managedWindows/update';
export const CLOSE = 'managedWindows/close';

/** A window is not as the list had it. Payload: `name`, and the fields that differ. */
export const WINDOW_CHANGED = 'managedWindows/changed';
/** A window that the list still had is gone. Payload: `{ name }`, and `error` if it never opened. */
export const WINDOW_CLOSED = 'managedWindows/closed';
/** A window would not close, so it is back in the list. Payload: its entry. */
export const WINDOW_KEPT = 'managedWindows/kept';
/** The list had entries that cannot be windows. Payload: the list without them. */
export const LIST_CORRECTED = 'managedWindows/corrected';

export type WindowAction = {
  type: typeof OPEN | typeof UPDATE | typeof CLOSE;
  payload: Pick<ManagedWindow, 'name'> & Partial<ManagedWindow>;
};

type Fields = Partial<Omit<ManagedWindow, 'name'>>;
type DeclaredFields<Name> = Omit<Fields, 'page' | 'params'> & OpenFieldsOf<Name>;

/** `open` is checked against `Windows` once any window there declares a `page` or `params`. */
type Open = DeclaresOpenFields extends true
  ? <Name extends ManagedName>(
      name: Name,
      ...fields: Record<never, never> extends OpenFieldsOf<Name>
        ? [fields?: DeclaredFields<Name>]
        : [fields: DeclaredFields<Name>]
    ) => WindowAction
  : (name: string, fields?: Fields) => WindowAction;

function create(type: WindowAction['type'], payload: WindowAction['payload']): WindowAction {
  checkFields(payload, 'window');
  encodeParams(payload.params);
  return { type, payload };
}

const update = (name: string, changes: WindowChanges): WindowAction =>
  create(UPDATE, { name, ...changes });

/**
 * The actions of `windowsReducer`. Main dispatches them; a page sends them as Global Actions.
 *
 * @throws CommError if an argument is wrong.
 */
export const windowActions = {
  /**
   * Opens a window, or brings it to the front. A new one's `page` defaults to its name.
   *
   * @example
   * store.dispatch(windowActions.open('note-1', { page: 'note', params: { id: '1' } }));
   */
  open: ((name: string, fields: Fields = {}) => create(OPEN, { ...fields, name })) as Open,
  /** Moves it, resizes it, or both. The sides that are left out stay. */
  setBounds: (name: string, bounds: Partial<Bounds>): WindowAction => update(name, { bounds }),
  /** Shows it too. */
  focus: (name: string): WindowAction => update(name, { focused: true }),
  /** Shows or restores it, without asking for the focus. */
  show: (name: string): WindowAction => update(name, { visibility: 'shown' }),
  hide: (name: string): WindowAction => update(name, { visibility: 'hidden' }),
  minimize: (name: string): WindowAction => update(name, { visibility: 'minimized' }),
  /** With `false`, it goes back to its normal bounds. */
  maximize: (name: string, maximized = true): WindowAction => update(name, { maximized }),
  setFullScreen: (name: string, fullScreen: boolean): WindowAction => update(name, { fullScreen }),
  /** With `undefined`, the window has its page's title again. */
  setTitle: (name: string, title: string | undefined): WindowAction => update(name, { title }),
  /** Closes it as the user would, so its page may refuse. */
  close: (name: string): WindowAction => create(CLOSE, { name }),
};
