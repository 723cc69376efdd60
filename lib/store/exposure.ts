import { compileFilter, type View } from '../filter/compile.js';
import { parseFilter } from '../filter/parse.js';
import { ABSENT } from '../values/kinds.js';
import { withEntry, type AnyMap } from '../values/maps.js';
import type { StoreContext } from './context.js';

/** What other windows may see of a store. The library's slice is never part of it. */
export interface Exposure {
  allowsType(type: string): boolean;
  /** Compiles another window's filter, to run on the root state but see only what is exposed. */
  compile(filter: unknown): View;
  all(state: unknown): unknown;
}

export function createExposure({ options, reducerName }: StoreContext): Exposure {
  const { stateFilter, actionTypes } = options.expose ?? {};

  // A selector stays inside its rule's reducer, so without its rules the slice is out of reach.
  function compileWithoutSlice(filter: unknown): View {
    const { rules, reducers } = parseFilter(filter);
    return compileFilter({
      rules: rules.filter(({ source }) => source[0] !== reducerName),
      reducers: reducers.filter(([source]) => source !== reducerName),
    });
  }
  const exposed = stateFilter && compileWithoutSlice(stateFilter);

  return {
    allowsType: (type) => actionTypes?.includes(type) ?? true,
    compile(filter) {
      const view = compileWithoutSlice(filter);
      return exposed ? (state) => view(exposed(state)) : view;
    },
    all: exposed ?? ((state) => withEntry(state as AnyMap, reducerName, ABSENT)),
  };
}
