/** Without a declared state, `read` and `expose` may name any key. */
import { ElectronReduxCommEnhancer, type StateFilter } from 'electron-redux-comm';
import { allowOnly } from 'electron-redux-comm/main';
import { configureCommStore } from 'electron-redux-comm/toolkit';

const expose = { stateFilter: { count: true, addedLater: { title: true } } };

allowOnly({ read: expose.stateFilter });
ElectronReduxCommEnhancer({ expose });
configureCommStore({ reducer: { count: (count: number = 0) => count }, comm: { expose } });

export const reading = <Filter extends StateFilter>(read: Filter) => allowOnly({ read });
export const exposing = <Filter extends StateFilter>(stateFilter: Filter) =>
  ElectronReduxCommEnhancer({ expose: { stateFilter } });
