/** An app that declares the pages and params of its managed windows. */
import { makeGlobalAction } from 'electron-redux-comm';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { windowActions, windowsReducer } from 'electron-redux-comm/windows';

// The state is inferred from a store that itself uses `open`.
const store = configureCommStore({
  reducer: { windows: windowsReducer, first: () => windowActions.open('desk') },
});

declare module 'electron-redux-comm' {
  interface Windows {
    ELECTRON_PROCESS: { state: ReturnType<typeof store.getState> };
    desk: { state: { count: number } };
    settings: { page: 'settings'; params?: { tab: 'keys' | 'theme' } };
    viewer: { page: 'image' | 'video' };
    [name: `note-${string}`]: { page: 'note'; params: { id: string } };
  }
}

const { open } = windowActions;
declare const id: string;
declare const either: 'desk' | 'settings';

store.dispatch(open('desk'));
makeGlobalAction(open('settings'));
open(either);
open('desk', { page: 'anything', params: 7, bounds: { x: 1 } });
open('settings', { params: { tab: 'keys' }, maximized: true });
open('viewer', { page: 'video' });
open(`note-${id}`, { page: 'note', params: { id }, title: 'A note' });

// @ts-expect-error: no such window
open('setings');
// @ts-expect-error: any string could be an undeclared name
open(id);
// @ts-expect-error: main is not a managed window
open('ELECTRON_PROCESS');
// @ts-expect-error: no such tab
open('settings', { params: { tab: 'fonts' } });
// @ts-expect-error: another window's page
open('settings', { page: 'note' });
// @ts-expect-error: its name is not a page, so it needs one
open('viewer');
// @ts-expect-error: the params are missing
open('note-1', { page: 'note' });
// @ts-expect-error: the id is a string
open('note-1', { page: 'note', params: { id: 1 } });
// @ts-expect-error: no such field
open('desk', { maximised: true });
