/** Shorthands for common operations on a store from `makeStore`. */
import { getSubscriptionStatus, getWindowState, makeGlobalAction } from 'electron-redux-comm';

export const send = (store, action, target) => store.dispatch(makeGlobalAction(action, target));

export const mirrorOf = (store, windowName, id) => getWindowState(store.getState(), windowName, id);

export const statusOf = (store, windowName, id) =>
  getSubscriptionStatus(store.getState(), windowName, id);

export const codesOf = ({ errors }) => errors.map(({ code }) => code);

/** The payloads of the actions of one type that a store has seen. */
export const payloadsOf = (store, type) => store.seen(type).map(({ payload }) => payload);

/** The set-up of a store that subscribes to one window's state. */
export const following = (windowName, stateFilter, more = {}) => ({
  subscribeTo: [{ windowName, stateFilter, ...more }],
});

/** A reducer that throws on actions of one type. */
export const throwingOn =
  (type) =>
  (state = null, action) => {
    if (action.type === type) throw new Error('boom');
    return state;
  };
