import {
  combineSlices,
  createAsyncThunk,
  createListenerMiddleware,
  type UnknownAction,
} from '@reduxjs/toolkit';
import { getWindowInfo, sendAction, subscribeToWindowState } from 'electron-redux-comm';
import { useWindowState } from 'electron-redux-comm/react';
import { configureCommStore, isLocalAction } from 'electron-redux-comm/toolkit';
import { exactly } from '../exactly';
import { store as editor } from './editor';
import { store as list } from './list';
import { store as plain } from './plain';
import { api, form, todos } from './slices';

exactly<{ id: string; text: string }[]>()(list.getState().todos);
exactly<{ text: string }>()(editor.getState().form);
exactly<{ text: string }>()(plain.getState().form);
exactly<string | undefined>()(useWindowState('editor', { form: { text: true } })?.form.text);
exactly<'list' | 'editor' | 'plain' | 'ELECTRON_PROCESS' | undefined>()(getWindowInfo().name);
// @ts-expect-error -- no such reducer
subscribeToWindowState('list', { todo: true });

const count = createAsyncThunk('count', () => 1);
exactly<Promise<number>>()(editor.dispatch(count()).unwrap());
exactly<Promise<{ name: string }>>()(list.dispatch(api.endpoints.user.initiate(1)).unwrap());
exactly<Promise<void>>()(list.settled());
exactly<Promise<void>>()(sendAction(form.actions.typed('a'), 'editor'));
// @ts-expect-error -- not an action of that window
void sendAction(todos.actions.added('a'), 'editor');

function* saga(_times: number) {}
list.runSaga(saga, 1);
// @ts-expect-error -- not the saga's argument
list.runSaga(saga, 'one');

createListenerMiddleware().startListening({ predicate: isLocalAction, effect() {} });

const reducer = { form: form.reducer };
// @ts-expect-error -- no such slice
configureCommStore({ reducer, comm: { sync: { slices: ['fom'] } } });
// @ts-expect-error -- no such window
configureCommStore({ reducer, comm: { subscribeTo: [{ windowName: 'lst' }] } });
configureCommStore({
  reducer,
  // @ts-expect-error -- no such reducer
  comm: { subscribeTo: [{ windowName: 'list', stateFilter: { todo: true } }] },
});
// @ts-expect-error -- not that slice's state
configureCommStore({ reducer, preloadedState: { form: { text: 1 } } });

const lazy = combineSlices(form).withLazyLoadedSlices<{ todos: unknown[] }>();
configureCommStore({ reducer: lazy, comm: { sync: { slices: ['form', 'todos'] } } });
// @ts-expect-error -- no such slice, lazy or not
configureCommStore({ reducer: lazy, comm: { sync: { slices: ['todo'] } } });

declare const incoming: UnknownAction;
if (!isLocalAction(incoming)) exactly<string>()(incoming.type);
createListenerMiddleware().startListening({ matcher: isLocalAction, effect() {} });
