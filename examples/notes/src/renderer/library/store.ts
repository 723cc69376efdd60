import { configureCommStore } from 'electron-redux-comm/toolkit';
import { api } from './api';
import { reducer } from './reducer';

export const store = configureCommStore({
  reducer,
  middleware: (defaults) => defaults().concat(api.middleware),
  comm: {
    sync: { slices: ['notes'] },
    // Other windows cannot subscribe to this store's state or actions.
    expose: { stateFilter: {}, actionTypes: [] },
  },
});

export type LibraryState = ReturnType<typeof store.getState>;

import.meta.hot?.accept('./reducer', (next) => next && store.replaceReducer(next.reducer));
