/** What main adds to a restricted subscriber's views: its `read` permission, and a limit on their work. */
import { toPayload, type CommError } from '../../errors.js';
import type { View } from '../../filter/compile.js';
import { isSwitchedOff } from '../../filter/parse.js';
import { readDenial, type Permissions } from '../../link/permissions.js';
import type { Sender } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { createWorkAllowance, PARSING_WORK, tooMuchWork } from '../../link/work-allowance.js';
import { isPlainObject } from '../../values/container-kinds.js';
import { nextSerial } from '../../values/next-serial.js';
import type { Exposure } from './expose-option.js';
import type { Follower } from './state-feed.js';

export interface Restriction {
  reader: Reader;
  /**
   * Leaves out the rules for the slices that the subscriber may not read, and tells it so. If no rule
   * is left, this answers the request itself and returns `undefined`.
   */
  narrow(serial: number, filter: unknown): { filter: unknown } | undefined;
  /** Starts to count a view's work. `onExceeded` is called if that view uses up the allowance. */
  meter(follower: Follower, filterText: string, onExceeded: (error: CommError) => void): void;
  /** Gives back the work of a view that has ended. */
  release(follower: Follower): void;
}

/** A `read` permission, compiled. Subscribers with equal permissions share one, and so share feeds. */
interface Reader {
  id: number;
  text: string;
  slices: ReadonlySet<string>;
  view: View;
}

function createReader(exposure: Exposure, { read = {} }: Permissions, inUse: Reader[]): Reader {
  const text = JSON.stringify(read);
  const slices = new Set(Object.keys(read).filter((name) => !isSwitchedOff(read[name])));
  const equal = inUse.find((reader) => reader.text === text);
  return equal ?? { id: nextSerial(), text, slices, view: exposure.compile(read) };
}

/** @param inUse has the readers of the other restricted subscribers. */
export function createRestriction(
  link: Link,
  exposure: Exposure,
  subscriber: Sender,
  inUse: Reader[],
): Restriction {
  const to = [subscriber.id];
  const reader = createReader(exposure, link.permissionsOf(subscriber)!, inUse);
  const allowance = createWorkAllowance();
  /** For each view, the most work that one of its snapshots or patches has taken. */
  const peaks = new Map<Follower, number>();

  function narrow(serial: number, filter: unknown): { filter: unknown } | undefined {
    if (!isPlainObject(filter)) return { filter };
    const rules = Object.entries(filter).filter(([, rule]) => !isSwitchedOff(rule));
    const denied = rules.map(([name]) => name).filter((name) => !reader.slices.has(name));
    if (denied.length > 0) {
      const error = toPayload(readDenial(denied), 'NOT_ALLOWED');
      link.send(to, 'subscription', { kind: 'denied', serial, error });
    }
    const granted = rules.filter(([name]) => reader.slices.has(name));
    if (granted.length > 0) return { filter: Object.fromEntries(granted) };
    // Nothing in this view can ever change, so main answers once and keeps nothing.
    link.send(to, 'subscription', { kind: 'snapshot', serial, version: 0, view: {} });
    return undefined;
  }

  const meter: Restriction['meter'] = (follower, filterText, onExceeded) => {
    peaks.set(follower, 0);
    follower.charge = (work, size, wasAsked) => {
      if (wasAsked) link.chargeFor(subscriber, work, size);
      const peak = peaks.get(follower);
      if (peak === undefined) return;
      peaks.set(follower, Math.max(peak, work));
      allowance.add(Math.max(0, work - peak), size);
      if (allowance.isExceeded()) onExceeded(tooMuchWork());
    };
    follower.charge(filterText.length * PARSING_WORK, 0, true);
  };

  function release(follower: Follower): void {
    allowance.remove(peaks.get(follower)!);
    peaks.delete(follower);
  }

  return { reader, narrow, meter, release };
}
