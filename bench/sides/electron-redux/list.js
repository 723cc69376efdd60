// A page with an entity adapter's state. electron-redux gives each window all of it.
import { createEntityAdapter } from '@reduxjs/toolkit';
import { stateSyncEnhancer } from 'electron-redux/renderer';
import { combineReducers, legacy_createStore } from 'redux';
import { createMessageReducer, liked } from '../../app/messages.js';
import { createWaiter, offer } from '../../app/page.js';

const messages = createMessageReducer(createEntityAdapter());
let lastLikes;
/** Reading the store's state would copy it across the context bridge. */
const watch = (state = null, { payload }) => ((lastLikes = payload?.changes?.likes), state);
const store = legacy_createStore(combineReducers({ messages, watch }), stateSyncEnhancer());
const until = createWaiter(store.subscribe);

offer({
  edit: (id, likes) => void store.dispatch(liked(id, likes)),
  hasEdit: (likes) => until(() => lastLikes === likes),
});
