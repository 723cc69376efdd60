import { configureStore } from '@reduxjs/toolkit';
import { ElectronReduxCommEnhancer, ElectronReduxCommReducer } from 'electron-redux-comm';
import { form } from './slices';

export const store = configureStore({
  reducer: { form: form.reducer, ElectronReduxComm: ElectronReduxCommReducer },
  enhancers: (defaults) =>
    defaults().prepend(
      ElectronReduxCommEnhancer({
        windowName: 'plain',
        expose: { stateFilter: { form: true } },
        subscribeTo: [{ windowName: 'list', stateFilter: { todos: true } }],
      }),
    ),
});

export type PlainState = ReturnType<typeof store.getState>;
