import { toPayload } from '../../errors.js';
import { actionTypesDenial } from '../../link/permissions.js';
import type { Sender, SubscriptionMessage } from '../../link/protocol.js';
import type { SubscriberState } from './bindings.js';

/**
 * Reports what main has denied this restricted window. Main keeps nothing of a denied request, and so
 * denies it again each time. The window reports only what is new.
 */
export function receiveDenial(
  state: SubscriberState,
  { serial, types, error }: SubscriptionMessage & { kind: 'denied' },
  from: Sender,
): void {
  const { link, list, deniedTypes } = state;
  if (types) {
    const added = types.filter((type) => !deniedTypes.has(type));
    state.deniedTypes = new Set(types);
    if (added.length === 0) return;
    error = toPayload(actionTypesDenial(added), 'NOT_ALLOWED');
  } else {
    const binding = list.boundTo(from.id).find((each) => each.binding!.serial === serial)?.binding;
    if (binding?.reportedDenial === error.message) return;
    if (binding) binding.reportedDenial = error.message;
  }
  link.report({ ...error, target: from.name });
}
