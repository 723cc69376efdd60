/**
 * In development: warns when a partial window ignores a reducer's error, and has local slices. Main runs
 * the action for the synced slices, but nothing runs it for the local slices. The error may also have
 * come from a local slice's reducer, which cannot be told from outside the root reducer.
 */
import { messageOf } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { warn } from '../../values/development.js';
import { keysOf, read, type AnyMap } from '../../values/maps.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { isSlice } from '../slice/slice-reducer.js';

export function createSkippedSlicesWarning({
  options,
}: StoreContext): (state: unknown, action: WireAction, thrown: unknown) => void {
  const warnedTypes = new Set<string>();

  return (state, { type }, thrown) => {
    if (warnedTypes.has(type)) return;
    const isLocal = (key: unknown): boolean =>
      !options.sync!.slices.includes(key as string) && !isSlice(read(state, key));
    const localSlices = keysOf(state as AnyMap).filter(isLocal);
    if (localSlices.length === 0) return;
    warnedTypes.add(type);
    warn(
      `A reducer threw on "${type}" in a window with partial sync: ${messageOf(thrown)}. ` +
        `Main decides what the action does to the synced slices, but "${localSlices.join('", "')}" did not get it. ` +
        'If the cause is a row that this window does not hold, return early from the reducer when the row is absent.',
    );
  };
}
