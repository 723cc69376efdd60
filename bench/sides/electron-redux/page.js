import { composeWithStateSync } from 'electron-redux/renderer';
import { applyMiddleware, combineReducers, legacy_createStore } from 'redux';
import { setUp } from '../../app/page.js';
import { createTraffic } from '../../app/redux.js';
import { counters } from '../../app/state.js';

const { middleware, drive } = createTraffic(setUp.role, (action) => action);
drive(
  legacy_createStore(combineReducers(counters), composeWithStateSync(applyMiddleware(middleware))),
);
