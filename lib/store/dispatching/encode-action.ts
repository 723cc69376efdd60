import { toPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { withoutExempt } from './sanitize-meta.js';

/** An action's value now, as text. If it is not serializable, that is reported and gives `undefined`. */
export function encodeAction(link: Link, action: WireAction): string | undefined {
  try {
    return encodeOrThrow(link, action);
  } catch (thrown) {
    reportUnsent(link, action, thrown);
    return undefined;
  }
}

/**
 * A reducer may edit its payload, so an action that will be sent is encoded before the reducer runs.
 * A failure is not reported yet, since the reducer may still throw, and then nothing is sent.
 */
export function encodeAhead(link: Link, action: WireAction): string | undefined {
  try {
    return encodeOrThrow(link, action);
  } catch {
    return undefined;
  }
}

function encodeOrThrow(link: Link, action: WireAction): string {
  try {
    return link.encode('action', action);
  } catch {
    return link.encode('action', withoutExempt(action, link.limits.depth));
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
