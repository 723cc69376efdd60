import { compileFilter, type View } from '../../filter/compile.js';
import { parseFilter, type Path } from '../../filter/parse.js';
import { diff } from '../../patch/diff.js';
import { formatPath } from '../../values/error-text.js';
import { ABSENT } from '../../values/container-kinds.js';
import { withEntry, type AnyMap } from '../../values/maps.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { valueAt } from '../merge-into-state.js';

/** What other windows may see of a store. The library's slice is never part of it. */
export interface Exposure {
  allowsType(type: string): boolean;
  /** Compiles another window's filter, to run on the root state but see only what is exposed. */
  compile(filter: unknown): View;
  all(state: unknown): unknown;
  /** The app's whole state, exposed or not. */
  own(state: unknown): unknown;
  /** The paths of a filter at which it finds less than the state has. */
  hiddenFrom(filterText: string, state: unknown): { parts: string[]; isAll: boolean };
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
  const own = (state: unknown): unknown => withEntry(state as AnyMap, reducerName, ABSENT);

  return {
    allowsType: (type) => actionTypes?.includes(type) ?? true,
    compile(filter) {
      const view = compileWithoutSlice(filter);
      return exposed ? (state) => view(exposed(state)) : view;
    },
    all: exposed ?? own,
    own,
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
