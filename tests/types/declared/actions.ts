import {
  ALL_WINDOWS,
  connect,
  ElectronReduxCommEnhancer,
  getActionSource,
  getListOfAllWindows,
  makeGlobalAction,
  subscribeToWindowActions,
  unsubscribeFromWindowActions,
  waitForWindow,
  type WindowName,
} from 'electron-redux-comm';
import { makeGlobalAction as fromOwnEntry } from 'electron-redux-comm/actions';
import { nameWindow } from 'electron-redux-comm/main';
import { useGlobalDispatch } from 'electron-redux-comm/react';
import { remote, serve } from 'electron-redux-comm/rpc';
import { exactly } from '../exactly';

declare const name: WindowName;
exactly<'desk' | 'player' | 'ELECTRON_PROCESS' | `note-${string}`>()(name);

makeGlobalAction({ type: 'LIKED', payload: 'a1' }, 'desk');
makeGlobalAction({ type: 'LIKED', payload: 'a1', meta: { by: 'me' } }, 'desk');
makeGlobalAction({ type: 'QUIT' });
makeGlobalAction({ type: 'RESET' }, ['desk', 'player']);
makeGlobalAction({ type: 'PLAY', payload: 1 }, ALL_WINDOWS);
makeGlobalAction({ type: 'ANYTHING', payload: 1 }, 'note-7');
makeGlobalAction({ type: 'RESET' }, getListOfAllWindows({}));
makeGlobalAction({ type: 'RESET' }, getActionSource({})!);

// @ts-expect-error -- no such window
makeGlobalAction({ type: 'RESET' }, 'dsek');
// @ts-expect-error -- the same through the entry /actions
fromOwnEntry({ type: 'RESET' }, 'dsek');
// @ts-expect-error -- another window's action
makeGlobalAction({ type: 'PLAY', payload: 1 }, 'desk');
// @ts-expect-error -- the wrong payload
makeGlobalAction({ type: 'LIKED', payload: 7 }, 'desk');
// @ts-expect-error -- no payload
makeGlobalAction({ type: 'LIKED' }, 'desk');
// @ts-expect-error -- main is the default target
makeGlobalAction({ type: 'RESET' });
// @ts-expect-error -- only one of the two windows declares this action
makeGlobalAction({ type: 'PLAY', payload: 1 }, ['desk', 'player']);
// @ts-expect-error -- no window declares this action
makeGlobalAction({ type: 'NOPE' }, ALL_WINDOWS);

subscribeToWindowActions('desk', ['SAVED', 'LIKED']);
subscribeToWindowActions('note-1', ['ANYTHING']);
// @ts-expect-error -- no such type
subscribeToWindowActions('desk', ['SAVE']);
// @ts-expect-error -- another window's type
unsubscribeFromWindowActions('desk', ['PLAY']);

useGlobalDispatch('player')({ type: 'PLAY', payload: 1 });
useGlobalDispatch()({ type: 'QUIT' });
// @ts-expect-error -- the wrong payload
useGlobalDispatch('player')({ type: 'PLAY', payload: 'one' });

// @ts-expect-error -- no such window
void waitForWindow('dsek');
// @ts-expect-error -- no such window
connect({ windowName: 'dsek' });
// @ts-expect-error -- no such window
remote('dsek');
// @ts-expect-error -- no such window
serve({}, { from: 'dsek' });
// @ts-expect-error -- no such window
nameWindow(null as never, 'dsek');

// Any store's actions can be subscribed to at once, but not its state.
subscribeToWindowActions(ALL_WINDOWS, ['LIKED']);
ElectronReduxCommEnhancer({
  subscribeTo: [{ windowName: ALL_WINDOWS, actionTypes: ['LIKED'] }],
});
// @ts-expect-error -- a stateFilter needs one window
ElectronReduxCommEnhancer({ subscribeTo: [{ windowName: ALL_WINDOWS, stateFilter: {} }] });
// @ts-expect-error -- no window has declared this type
subscribeToWindowActions(ALL_WINDOWS, ['LIKDE']);
