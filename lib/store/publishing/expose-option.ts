/** Applies the enhancer's `expose` option, which limits what other windows may subscribe to. */
import { compileFilter, type View } from '../../filter/compile.js';
import { parseFilter, type Path } from '../../filter/parse.js';
import { createRestrictedBudget } from '../../filter/step-budget.js';
import { diff } from '../../patch/diff.js';
import { valueAt } from '../../values/children.js';
import { formatPath } from '../../values/error-text.js';
import { ABSENT } from '../../values/container-kinds.js';
import { withEntry, type AnyMap } from '../../values/maps.js';
import type { StoreContext } from '../dispatching/store-context.js';

/** What other windows may see of a store. The library's slice is never part of it. */
export interface Exposure {
  allowsType(type: string): boolean;
  /** Compiles a filter to a function of the root state that sees only what is exposed. */
  compile(filter: unknown): View;
  /** Compiles a restricted window's filter, which runs on the view that it may read. */
  compileOn(source: View, filter: unknown, countWork: (steps: number) => void): View;
  /** All of the state that is exposed. */
  exposedState(state: unknown): unknown;
  /** The whole state without the library's slice, whether it is exposed or not. */
  appState(state: unknown): unknown;
  /**
   * For the debugger: the paths of a filter that `expose` hides wholly or in part. `isAll` is true
   * if the filter finds nothing that is exposed.
   */
  hiddenFrom(filterText: string, state: unknown): { parts: string[]; isAll: boolean };
}

export function createExposure({ options, reducerName }: StoreContext): Exposure {
  const { stateFilter, actionTypes } = options.expose ?? {};

  // Dropping the rules that start at the library's slice is enough to hide that slice, because a
  // selector can read only within the top-level key of its own rule.
  function compileWithoutSlice(filter: unknown, countWork?: (steps: number) => void): View {
    const { rules, reducers } = parseFilter(filter);
    return compileFilter(
      {
        rules: rules.filter(({ source }) => source[0] !== reducerName),
        reducers: reducers.filter(([source]) => source !== reducerName),
      },
      { countWork, budget: countWork && createRestrictedBudget },
    );
  }
  const exposed = stateFilter && compileWithoutSlice(stateFilter);
  const appState = (state: unknown): unknown => withEntry(state as AnyMap, reducerName, ABSENT);

  return {
    allowsType: (type) => actionTypes?.includes(type) ?? true,
    compile(filter) {
      const own = compileWithoutSlice(filter);
      return exposed ? (state) => own(exposed(state)) : own;
    },
    compileOn(source, filter, countWork) {
      const own = compileWithoutSlice(filter, countWork);
      return (state) => own(source(state));
    },
    exposedState: exposed ?? appState,
    appState,
    hiddenFrom(filterText, state) {
      const sources = exposed
        ? parseFilter(JSON.parse(filterText)).rules.map(({ source }) => source)
        : [];
      const seen = (path: Path): unknown => valueAt(exposed!(state), path);
      const hidden = sources.filter((path) => diff(seen(path), valueAt(state, path)));
      const parts = hidden.map(
        (path) => (seen(path) === ABSENT ? '' : 'part of ') + formatPath(path),
      );
      return { parts, isAll: sources.every((path) => seen(path) === ABSENT) };
    },
  };
}
