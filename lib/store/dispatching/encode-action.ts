/** Serializes the actions that a store sends, and reports those that are not serializable. */
import { toPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { withoutStamp } from './action-source.js';
import { sanitizeMeta } from './drop-unserializable-meta.js';

/**
 * Encodes an action as it is at this moment. If it is not serializable, reports that and returns
 * `undefined`.
 */
export function encodeAction(link: Link, action: WireAction): string | undefined {
  try {
    return encodeOrThrow(link, action);
  } catch (thrown) {
    reportUnsent(link, action, thrown);
    return undefined;
  }
}

/**
 * Encodes an action before the reducer runs, because a reducer may mutate the payload. A failure
 * returns `undefined` and is not reported yet: the reducer may still throw, and then the action
 * would not be sent anyway.
 */
export function encodeBeforeReduce(link: Link, action: WireAction): string | undefined {
  try {
    return encodeOrThrow(link, action);
  } catch {
    return undefined;
  }
}

function encodeOrThrow(link: Link, stamped: WireAction): string {
  const action = withoutStamp(stamped);
  try {
    return link.encode('action', action);
  } catch (thrown) {
    if (!action.meta) throw thrown;
    // Redux Toolkit allows unserializable values in parts of `meta`. Try again without them.
    return link.encode('action', sanitizeMeta(action, link.limits.depth));
  }
}

export function reportUnsent(
  link: Link,
  { type }: WireAction,
  thrown: unknown,
  target?: string,
): void {
  link.report({
    ...toPayload(thrown, 'INVALID_MESSAGE', `${type} was not sent: `),
    ...(target !== undefined && { target }),
    actions: [{ type }],
    delivered: 'no',
  });
}
