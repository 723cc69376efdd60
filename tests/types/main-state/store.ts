/** Main's declared state is inferred from its store, which has no `windowName` and a lazy slice. */
import { combineSlices, type EntityState, type Reducer } from '@reduxjs/toolkit';
import 'electron-redux-comm';
import { allowOnly, startRouter } from 'electron-redux-comm/main';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import type { Map, RecordOf } from 'immutable';

interface Card {
  id: string;
  boardId: string;
  title: string;
}

interface Tree {
  label: string;
  children: Record<string, Tree>;
}

declare const cards: Reducer<EntityState<Card, string> & { status: string }>;
declare const prefs: Reducer<{ theme: string; user: { name: string } | null; extra: object }>;
declare const tracks: Reducer<Map<string, RecordOf<{ title: string }>>>;
declare const byNumber: Reducer<Record<number, Card>>;
declare const tree: Reducer<Tree>;

export const reducer = combineSlices({
  cards,
  prefs,
  tracks,
  byNumber,
  tree,
}).withLazyLoadedSlices<{ search: { query: string } }>();

// The router and the store refer to each other.
const router = startRouter({ authorize: () => allowOnly({ read: { prefs: true } }) });

export const store = configureCommStore({
  reducer,
  comm: {
    expose: { stateFilter: { prefs: { theme: true }, search: { query: true } } },
    onError: () => router.stop(),
  },
});

export type MainState = ReturnType<typeof store.getState>;

export const viewer = configureCommStore({
  reducer: { prefs },
  // @ts-expect-error -- no such slice, in a store from which its own declaration is inferred
  comm: { windowName: 'viewer', expose: { stateFilter: { prefs: true, perfs: true } } },
});

declare module 'electron-redux-comm' {
  interface Windows {
    ELECTRON_PROCESS: { state: MainState };
    viewer: { state: ReturnType<typeof viewer.getState> };
    player: { state: { playback: { title: string }; queue?: string[] } };
    help: object;
  }
}
