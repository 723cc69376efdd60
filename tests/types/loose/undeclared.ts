import { configureStore } from '@reduxjs/toolkit';
import {
  ElectronReduxCommEnhancer,
  ElectronReduxCommReducer,
  getActionSource,
  getListOfAllWindows,
  getWindowState,
  makeGlobalAction,
  SHAPE_FILTER_KEY,
  subscribeToWindowActions,
  subscribeToWindowState,
} from 'electron-redux-comm';
import { useGlobalDispatch, useWindowState } from 'electron-redux-comm/react';
import { exactly } from '../exactly';

// With no `Windows` declared, any name, action and filter compiles, and none of them is `any`.
declare const name: string;
const filter = { App: { rows: { [SHAPE_FILTER_KEY]: true, selectKeys: ['selected'] }, a: [0, 2] } };

const store = configureStore({
  reducer: { ElectronReduxComm: ElectronReduxCommReducer },
  enhancers: (defaults) =>
    defaults().concat(
      ElectronReduxCommEnhancer({
        windowName: name,
        subscribeTo: [{ windowName: name, actionTypes: [name], stateFilter: filter }],
      }),
    ),
});
exactly<() => void>()(store.disconnect);

store.dispatch(makeGlobalAction({ type: name, payload: 1 }, name));
store.dispatch(makeGlobalAction({ type: 'A', payload: 1 }, [name, 'b']));
store.dispatch(makeGlobalAction({ type: 'A' }));
store.dispatch(subscribeToWindowActions(name, [name]));
store.dispatch(subscribeToWindowState(name, filter));
useGlobalDispatch(['a', 'b'])({ type: 'A', payload: 1 });

exactly<Record<string, unknown> | undefined>()(getWindowState(store.getState(), name));
exactly<Record<string, unknown> | undefined>()(useWindowState('desk', filter));
exactly<string | undefined>()(getActionSource({ type: 'A' }));
exactly<readonly string[]>()(getListOfAllWindows(store.getState()));

// @ts-expect-error -- an action has a type
makeGlobalAction({ payload: 1 }, 'desk');
// @ts-expect-error -- a number is not a filter rule
subscribeToWindowState('desk', { App: 1 });
// @ts-expect-error -- `exactly` itself can fail, on `any` too
exactly<number>()(JSON.parse('1'));
