import { composeWithStateSync } from 'electron-redux/renderer';
import { applyMiddleware, combineReducers, legacy_createStore } from 'redux';
import { setUp, timeFirstLine } from '../../app/page.js';
import { createTraffic } from '../../app/redux.js';
import { counters } from '../../app/state.js';

const createStore = (reducers, ...middleware) =>
  legacy_createStore(
    combineReducers(reducers),
    composeWithStateSync(applyMiddleware(...middleware)),
  );

if (setUp.rows) {
  timeFirstLine(createStore);
} else {
  const { middleware, drive } = createTraffic(setUp.role, (action) => action);
  drive(createStore(counters, middleware));
}
