import { useCallback, useMemo } from 'react';
import { useDispatch } from 'react-redux';
import type { Dispatch } from 'redux';
import { ELECTRON_PROCESS_NAME } from '../link/window-names.js';
import type { ActionFor, Target } from '../link/declared-window-types.js';
import { isAction, makeGlobalAction } from '../store/slice/actions.js';
import { expect } from '../values/check-arguments.js';
import { isPlainObject } from '../values/container-kinds.js';

/** A function that sends each action to `target` as a Global Action. It keeps its identity. */
export function useGlobalDispatch<const To extends Target = typeof ELECTRON_PROCESS_NAME>(
  target: To = ELECTRON_PROCESS_NAME as To,
): <Action extends ActionFor<To>>(action: Action) => void {
  const dispatch = useDispatch();
  // The text stands for the target, which may be a new array at each render.
  return useCallback(
    (action) => void dispatch(makeGlobalAction(action, target)),
    [dispatch, JSON.stringify(target)],
  );
}

type AnyDispatch = (action: unknown) => unknown;

function keepingLocal(dispatch: AnyDispatch): AnyDispatch {
  return (action) => {
    if (typeof action === 'function') {
      const thunk = action as (dispatch: AnyDispatch, ...rest: unknown[]) => unknown;
      return dispatch((inner: AnyDispatch, ...rest: unknown[]) =>
        thunk(keepingLocal(inner), ...rest),
      );
    }
    if (!isAction(action)) return dispatch(action);
    const meta = action.meta ?? {};
    expect(meta, `${action.type}: meta`, ['an object, to take scope: "local"', isPlainObject]);
    return dispatch({ ...action, meta: { ...meta, scope: 'local' } });
  };
}

/** A `dispatch` whose actions, and those of its thunks, are not synced to other windows. */
export function useLocalDispatch<AppDispatch = Dispatch>(): AppDispatch {
  const dispatch = useDispatch() as AnyDispatch;
  return useMemo(() => keepingLocal(dispatch), [dispatch]) as AppDispatch;
}
