/**
 * Tells a size that the app has asked for in this run from one that came back from storage. The two
 * look alike in the list, and a field for the difference would be saved along with them. So the
 * reducer notes requests beside the list, by the identity of the bounds. Its result is not affected.
 */
import { processSingleton } from '../values/process-singleton.js';
import {
  isComplete,
  mergeBounds,
  normalBoundsOf,
  type Bounds,
  type WindowChanges,
} from './window-list.js';

const requests = (): WeakMap<object, Partial<Bounds>> =>
  processSingleton('requested-bounds', () => new WeakMap());

/** Notes the sides that an action gave on the way from `before` to `after`. */
export function noteRequest(
  before: WindowChanges,
  request: WindowChanges,
  after: WindowChanges,
): void {
  const bounds = normalBoundsOf(after);
  if (bounds) requests().set(bounds, mergeBounds(requestedBounds(before), normalBoundsOf(request)));
}

/** The sides of an entry's normal bounds that the app has asked for in this run. */
export function requestedBounds(entry: WindowChanges): Partial<Bounds> {
  const bounds = normalBoundsOf(entry) ?? {};
  // A window reports all four sides, so fewer were written by the app's own reducer.
  return requests().get(bounds) ?? (isComplete(bounds) ? {} : bounds);
}
