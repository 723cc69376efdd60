import type { legacy_createStore } from 'redux';
import type { WireAction } from '../../link/protocol.js';

/**
 * The action of `replaceReducer`: the one on which `combineReducers` drops a key without warning.
 * Each copy of Redux has its own.
 */
export function replaceActionOf(createStore: typeof legacy_createStore): WireAction {
  let action!: WireAction;
  const note = (_: unknown, given: WireAction): null => ((action = given), null);
  createStore(note).replaceReducer(note);
  return action;
}
