/**
 * Distinguishes bounds that the app has requested since it started from bounds that were restored
 * from disk. `initial-bounds.ts` needs the difference: a window that is not resizable takes a
 * requested size, but not a saved size.
 *
 * Both look the same in the list, and a flag in the entry would be saved and restored with the
 * bounds. So the reducer records each window's last request here, outside the state. This side
 * effect does not change what the reducer returns.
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
} from './window-entry.js';

interface Request {
  /** The entry's normal bounds after the request. The request applies until those bounds change. */
  result: Partial<Bounds> | undefined;
  requested: Partial<Bounds>;
}

const requestsByName = (): Map<string, Request> =>
  processSingleton('requested-bounds', () => new Map());

/**
 * Records the bounds that an action requested, when it changed an entry from `before` to `after`.
 */
export function recordRequest(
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
  // A real window always reports all four fields. So incomplete bounds were written by the app's
  // own reducer, and count as a request.
  return !bounds || isComplete(bounds) ? {} : bounds;
}
