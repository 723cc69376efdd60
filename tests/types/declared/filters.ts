import {
  ElectronReduxCommEnhancer,
  SHAPE_FILTER_KEY,
  subscribeToWindowState,
  type EnhancerOptions,
  type StateFilter,
} from 'electron-redux-comm';
import { filterState } from 'electron-redux-comm/filter';
import type { DeskState } from './windows';

subscribeToWindowState('desk', {
  version: 'deskVersion',
  App: {
    selected: true,
    prefs: { theme: true },
    draft: { text: true },
    articles: { [SHAPE_FILTER_KEY]: true, selectKeys: ['selected'], filterKeys: ['title'] },
    recent: { [SHAPE_FILTER_KEY]: true, sliceList: [0, 5], filterByValue: { id: ['selected'] } },
  },
});
subscribeToWindowState('desk', { App: { articles: { a1: { title: true } }, recent: [0, 2] } });
subscribeToWindowState('player', {
  Library: { playing: true, tracks: { [SHAPE_FILTER_KEY]: true, filterKeys: { plays: true } } },
});
subscribeToWindowState('desk', { native: { first: { name: true } } });
subscribeToWindowState('note-1', { text: true });
subscribeToWindowState('ELECTRON_PROCESS', { anything: { at: ['all'] } });

// @ts-expect-error -- no such reducer
subscribeToWindowState('desk', { Ap: true });
// @ts-expect-error -- no such key, beside one that exists
subscribeToWindowState('desk', { App: { count: true, selectd: true } });
// @ts-expect-error -- no such key in a row
subscribeToWindowState('desk', { App: { articles: { a1: { titel: true } } } });
// @ts-expect-error -- a number has no keys
subscribeToWindowState('desk', { App: { count: { toFixed: true } } });
// @ts-expect-error -- no such field in a row
subscribeToWindowState('desk', { App: { recent: { '[FILTER]': true, filterKeys: ['titel'] } } });
// @ts-expect-error -- no such operation
subscribeToWindowState('desk', { App: { recent: { '[FILTER]': true, slicelist: [1] } } });
// @ts-expect-error -- no such field in a Record
subscribeToWindowState('player', { Library: { playng: true } });
// @ts-expect-error -- a Record's method is no field
subscribeToWindowState('player', { Library: { toJS: true } });
// @ts-expect-error -- no such field in a Record in a Map
subscribeToWindowState('player', { Library: { tracks: { '[FILTER]': true, filterKeys: ['x'] } } });

const kept: StateFilter<DeskState> = { App: { count: true } };
subscribeToWindowState('desk', kept);
filterState({} as DeskState, kept);

ElectronReduxCommEnhancer({
  windowName: 'desk',
  expose: { stateFilter: { App: { articles: true } }, actionTypes: ['SAVED'] },
  accept: (_, source) => source === 'player',
  subscribeTo: [
    { windowName: 'player', actionTypes: ['PLAY'], stateFilter: { Library: { queue: [0, 3] } } },
    { windowName: 'note-1', stateFilter: { text: true }, merge: false },
  ],
});
ElectronReduxCommEnhancer({ expose: { stateFilter: { App: true } } });
// @ts-expect-error -- no such window
ElectronReduxCommEnhancer({ windowName: 'dsek' });
// @ts-expect-error -- another window's type
ElectronReduxCommEnhancer({ windowName: 'desk', expose: { actionTypes: ['PLAY'] } });
// @ts-expect-error -- another window's type
ElectronReduxCommEnhancer({ subscribeTo: [{ windowName: 'desk', actionTypes: ['PLAY'] }] });
ElectronReduxCommEnhancer({
  // @ts-expect-error -- another window's reducer
  subscribeTo: [{ windowName: 'desk', stateFilter: { Library: true } }],
});

declare const given: Parameters<typeof ElectronReduxCommEnhancer>[0];
declare const named: EnhancerOptions<'desk'>;
ElectronReduxCommEnhancer({ ...given });
ElectronReduxCommEnhancer<'desk'>(named);
export const options: EnhancerOptions | undefined = given;
