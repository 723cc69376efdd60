import type { Reducer } from '@reduxjs/toolkit';
import { ElectronReduxCommEnhancer, type StateFilter } from 'electron-redux-comm';
import { entitiesWhere } from 'electron-redux-comm/filter';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { reducer } from './store';

declare const playback: Reducer<{ title: string }>, loose: StateFilter;

// A store that main names, or main's own, has no `windowName`.
configureCommStore({ reducer, comm: { expose: { stateFilter: { search: true } } } });
configureCommStore({ reducer, comm: { expose: { stateFilter: { ElectronReduxComm: true } } } });
configureCommStore({ reducer, comm: { expose: { stateFilter: loose } } });
configureCommStore({ reducer, comm: { expose: { stateFilter: {}, actionTypes: [] } } });
// @ts-expect-error -- no such slice
configureCommStore({ reducer, comm: { expose: { stateFilter: { prefs: true, crads: true } } } });
// @ts-expect-error -- no such field
configureCommStore({ reducer, comm: { expose: { stateFilter: { prefs: { thmee: true } } } } });
// @ts-expect-error -- no such option
configureCommStore({ reducer, comm: { expose: { stateFilter: {}, actiontypes: [] } } });

// A slice that is declared, and gets its reducer later.
configureCommStore({ reducer: { playback }, comm: { expose: { stateFilter: { queue: true } } } });

// A slice that a subscription merges in.
configureCommStore({
  reducer,
  comm: {
    windowName: 'ELECTRON_PROCESS',
    subscribeTo: [{ windowName: 'player', stateFilter: { playback: true } }],
    expose: { stateFilter: { prefs: true, playback: true } },
  },
});

// This window declares no state.
configureCommStore({ reducer, comm: { windowName: 'help', expose: { stateFilter: { a: true } } } });

const windowName = 'ELECTRON_PROCESS';
const [right, wrong] = [entitiesWhere({ title: 'a' }), entitiesWhere({ title: 'a', bordId: 'b' })];
ElectronReduxCommEnhancer({ windowName, expose: { stateFilter: { cards: right, search: true } } });
ElectronReduxCommEnhancer({ windowName, expose: { stateFilter: loose } });
// @ts-expect-error -- no such slice
ElectronReduxCommEnhancer({ windowName, expose: { stateFilter: { cards: right, perfs: true } } });
// @ts-expect-error -- not a rule
ElectronReduxCommEnhancer({ windowName, expose: { stateFilter: { prefs: 1 } } });
// @ts-expect-error -- no such field to match
ElectronReduxCommEnhancer({ windowName, expose: { stateFilter: { cards: wrong } } });
// @ts-expect-error -- no such slice, in a store that gives its name only as a type
ElectronReduxCommEnhancer<'player'>({ expose: { stateFilter: { playback: true, qeue: true } } });
// Without a name, this may be the store of the window that declares no state.
ElectronReduxCommEnhancer({ expose: { stateFilter: { anything: true } } });
