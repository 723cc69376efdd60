/**
 * This folder has what we know about the inner workings of other libraries, with one file for each.
 * When a library has a new major version, check its file here. docs/architecture.md names the tests.
 *
 * This file is about Redux itself.
 */
import type { legacy_createStore, UnknownAction } from 'redux';

/** Whether Redux dispatches this type by itself, as it does for each new store or reducer. */
export const isReduxType = (type: string): boolean => type.startsWith('@@redux/');

export const isReplaceType = (type: string): boolean => type.startsWith('@@redux/REPLACE');

/**
 * Gets Redux's private action for `replaceReducer`. On that action, `combineReducers` drops an unknown
 * key without a warning. Its type is random, and differs for each copy of Redux.
 */
export function replaceActionOf(createStore: typeof legacy_createStore): UnknownAction {
  let action!: UnknownAction;
  const capture = (_: unknown, given: UnknownAction): null => ((action = given), null);
  createStore(capture).replaceReducer(capture);
  return action;
}
