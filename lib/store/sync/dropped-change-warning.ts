/**
 * In development: warns when a window's action changes a slice that only main has. A synced action changes
 * only synced slices, so main drops that result. A slice that the window has too is local on purpose.
 */
import type { WireAction } from '../../link/protocol.js';
import { keysOf, type AnyMap } from '../../values/maps.js';
import { warn } from '../../values/development.js';
import { findDifferent } from './slice-values.js';

export type DroppedChangeWarning = (
  action: WireAction,
  states: { before: unknown; after: unknown },
  slicesInWindow: readonly unknown[],
) => void;

export function createDroppedChangeWarning(synced: readonly string[]): DroppedChangeWarning {
  const ignored = new Set<unknown>(synced);

  return ({ type }, { before, after }, slicesInWindow) => {
    const onlyInMain = keysOf(after as AnyMap).filter(
      (key) => !ignored.has(key) && !slicesInWindow.includes(key),
    );
    const slice = findDifferent(before, after, onlyInMain as string[]);
    if (slice === undefined) return;
    ignored.add(slice);
    warn(
      `A window's action "${type}" changed "${slice}" in main, but main dropped that change, because a synced action changes only synced slices. ` +
        `To keep it, add "${slice}" to sync.slices in main, or give main subscribeTo: [{ windowName: ALL_WINDOWS, actionTypes: ['${type}'] }]`,
    );
  };
}
