/**
 * Tells a size that the app has asked for in this run from one that came back from storage. The two
 * look alike in the list, and a field for the difference would be saved along with them. So the
 * reducer notes each window's last request here, beside the list. Its result is not affected.
 */
import { processSingleton } from '../values/process-singleton.js';
import {
  isComplete,
  isSameBounds,
  mergeBounds,
  normalBoundsOf,
  type Bounds,
  type ManagedWindow,
  type WindowChanges,
} from './window-list.js';

interface Request {
  /** The entry's normal bounds after the request. The request holds while they stay the same. */
  result: Partial<Bounds> | undefined;
  requested: Partial<Bounds>;
}

const requestsByName = (): Map<string, Request> => processSingleton('requested-bounds', () => new Map());

/** Notes the bounds that an action gave on the way from `before` to `after`. */
export function noteRequest(
  before: ManagedWindow,
  request: WindowChanges,
  after: ManagedWindow,
): void {
  const requested = mergeBounds(requestedBounds(before), normalBoundsOf(request));
  requestsByName().set(after.name, { result: normalBoundsOf(after), requested });
}

export function forgetRequest(name: string): void {
  requestsByName().delete(name);
}

/** The fields of an entry's normal bounds that the app has asked for in this run. */
export function requestedBounds(entry: ManagedWindow): Partial<Bounds> {
  const bounds = normalBoundsOf(entry);
  const request = requestsByName().get(entry.name);
  if (request && isSameBounds(request.result, bounds)) return request.requested;
  // A window reports all four fields, so fewer were written by the app's own reducer.
  return !bounds || isComplete(bounds) ? {} : bounds;
}
