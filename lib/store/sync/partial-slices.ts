/**
 * In a window that holds only a part of its synced slices, because of its own filter or because of its
 * permissions. Main sends a view, and this file completes it with the slices' initial values.
 */
import { toPayload } from '../../errors.js';
import { fillFromInitial, type Fields } from '../../filter/shape.js';
import { readDenial } from '../../link/permissions.js';
import type { PartialView } from '../../link/protocol.js';
import { ABSENT, type PlainObject } from '../../values/container-kinds.js';
import { read, setOwn } from '../../values/maps.js';
import type { StoreContext } from '../dispatching/store-context.js';

export interface PartialSlices {
  /** The window's own filter, as JSON. */
  filterText: string | undefined;
  /** Whether main sends this window a view, or is about to. */
  isPartial(): boolean;
  /** Whether main has said that it sends a view. Main then sends no actions. */
  hasView(): boolean;
  /** Whether main sends any of this slice. */
  covers(slice: string): boolean;
  setView(partial: PartialView | undefined): void;
  /** Records the initial values of the slices in this state that have none recorded yet. */
  addInitialValues(state: unknown): void;
  getInitial(): PlainObject;
  complete(view: PlainObject): PlainObject;
}

export function createPartialSlices(
  { link, options }: StoreContext,
  slices: readonly string[],
): PartialSlices {
  const { stateFilter } = options.sync!;
  const initialValues = new Map<string, unknown>();
  let reportedDenied = new Set<string>();
  /** `undefined` while main sends the whole slices. */
  let shape: Fields | undefined;

  const partialSlices: PartialSlices = {
    filterText: stateFilter && JSON.stringify(stateFilter),
    isPartial: () => !!shape || partialSlices.filterText !== undefined || !!link.self?.isRestricted,
    hasView: () => !!shape,
    covers: (slice) => shape?.has(slice) ?? true,
    setView(partial) {
      shape = partial?.shape;
      const denied = partial?.denied.filter((slice) => !reportedDenied.has(slice)) ?? [];
      reportedDenied = new Set(partial?.denied);
      if (denied.length > 0) link.report(toPayload(readDenial(denied), 'NOT_ALLOWED'));
    },
    addInitialValues(state) {
      for (const name of slices) {
        const value = read(state, name);
        if (value !== ABSENT && !initialValues.has(name)) initialValues.set(name, value);
      }
    },
    getInitial: () => Object.fromEntries(initialValues),
    complete(view) {
      if (!shape) return view;
      const state = { ...view };
      for (const [name, initial] of initialValues) {
        const [sliceShape, value] = [shape.get(name), read(view, name)];
        if (!sliceShape) setOwn(state, name, initial);
        // Otherwise main has no reducer for the slice yet.
        else if (value !== ABSENT) setOwn(state, name, fillFromInitial(value, initial, sliceShape));
      }
      return state;
    },
  };
  return partialSlices;
}
