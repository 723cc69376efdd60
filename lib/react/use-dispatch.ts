/** Hooks that return a `dispatch` for Global Actions, or for actions that stay local. */
import { useCallback, useMemo } from 'react';
import { useDispatch } from 'react-redux';
import type { Dispatch } from 'redux';
import { ELECTRON_PROCESS_NAME } from '../link/window-names.js';
import type { ActionFor, Target } from '../link/declared-window-types.js';
import { isAction, makeGlobalAction } from '../store/slice/actions.js';
import { expect } from '../values/check-arguments.js';
import { isPlainObject } from '../values/container-kinds.js';

/**
 * Returns a function that sends an action to another window's store, as a Global Action. The
 * function is stable across renders.
 *
 * @param target - A window's name, an array of names, or `ALL_WINDOWS`. Default: main.
 *
 * @example
 * ```tsx
 * import { useGlobalDispatch } from 'electron-redux-comm/react';
 *
 * export function PauseButton() {
 *   const sendToPlayer = useGlobalDispatch('player');
 *   return <button onClick={() => sendToPlayer({ type: 'player/paused' })}>Pause</button>;
 * }
 * ```
 */
export function useGlobalDispatch<const To extends Target = typeof ELECTRON_PROCESS_NAME>(
  target: To = ELECTRON_PROCESS_NAME as To,
): <Action extends ActionFor<To>>(action: Action) => void {
  const dispatch = useDispatch();
  // Depend on the target's JSON, because an inline array is a new object at each render.
  return useCallback(
    (action) => void dispatch(makeGlobalAction(action, target)),
    [dispatch, JSON.stringify(target)],
  );
}

type AnyDispatch = (action: unknown) => unknown;

/**
 * Wraps `dispatch` so that each action gets `meta.scope: 'local'`, also when a thunk dispatches it.
 */
function withLocalScope(dispatch: AnyDispatch): AnyDispatch {
  return (action) => {
    if (typeof action === 'function') {
      const thunk = action as (dispatch: AnyDispatch, ...rest: unknown[]) => unknown;
      return dispatch((inner: AnyDispatch, ...rest: unknown[]) =>
        thunk(withLocalScope(inner), ...rest),
      );
    }
    if (!isAction(action)) return dispatch(action);
    const meta = action.meta ?? {};
    expect(meta, `${action.type}: meta`, ['an object, to take scope: "local"', isPlainObject]);
    return dispatch({ ...action, meta: { ...meta, scope: 'local' } });
  };
}

/**
 * Returns a `dispatch` whose actions, and those of its thunks, are not synced to other windows. Use
 * it for actions that change only this window's own slices: a change to a synced slice is undone,
 * and reported as `UNSYNCED_CHANGE`.
 *
 * @example
 * ```tsx
 * import { useLocalDispatch } from 'electron-redux-comm/react';
 *
 * export function SidebarButton() {
 *   const dispatch = useLocalDispatch();
 *   return <button onClick={() => dispatch({ type: 'sidebar/toggled' })}>Sidebar</button>;
 * }
 * ```
 */
export function useLocalDispatch<AppDispatch = Dispatch>(): AppDispatch {
  const dispatch = useDispatch() as AnyDispatch;
  return useMemo(() => withLocalScope(dispatch), [dispatch]) as AppDispatch;
}
