import { toPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { withoutExempt } from './exempt.js';

/** An action's value now, as text. If it cannot travel, that is reported and gives `undefined`. */
export function encodeAction(link: Link, action: WireAction): string | undefined {
  try {
    return link.encode('action', action);
  } catch {
    try {
      return link.encode('action', withoutExempt(action, link.limits.depth));
    } catch (thrown) {
      reportUnsent(link, action, thrown);
      return undefined;
    }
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
