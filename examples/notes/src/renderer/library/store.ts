import { onlyEntities } from 'electron-redux-comm/filter';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { api } from './api';
import { reducer } from './reducer';

export const store = configureCommStore({
  reducer,
  middleware: (defaults) => defaults().concat(api.middleware),
  comm: {
    // This window starts with no notes. Its live queries add those that it shows.
    sync: { slices: ['notes'], stateFilter: { notes: { ...onlyEntities([]), lastDeleted: true } } },
    // Other windows cannot subscribe to this store's state or actions.
    expose: { stateFilter: {}, actionTypes: [] },
  },
});

export type LibraryState = ReturnType<typeof store.getState>;

import.meta.hot?.accept('./reducer', (next) => next && store.replaceReducer(next.reducer));
