import type { legacy_createStore } from 'redux';
import type { WireAction } from '../../link/protocol.js';

/**
 * Gets Redux's private action for `replaceReducer`. On that action, `combineReducers` drops an unknown
 * key without a warning. Its type is random, and differs for each copy of Redux.
 */
export function replaceActionOf(createStore: typeof legacy_createStore): WireAction {
  let action!: WireAction;
  const capture = (_: unknown, given: WireAction): null => ((action = given), null);
  createStore(capture).replaceReducer(capture);
  return action;
}
