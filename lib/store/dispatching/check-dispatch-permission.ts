/** Enforces a restricted window's `dispatch` permission in main. */
import { toPayload } from '../../errors.js';
import { denial, type Permissions } from '../../link/permissions.js';
import type { Link } from '../../link/types.js';
import { isAction } from '../slice/actions.js';
import { isBatch } from '../slice/batched-actions.js';

/**
 * The default type of redux-batched-actions. A batch of any other type needs permission itself, or a
 * page could pass any action off as an empty batch.
 */
const BATCH = 'BATCHING_REDUCER.BATCH';

/** @throws CommError `NOT_ALLOWED` unless the action, and each member if it is a batch, is allowed. */
export function checkDispatchPermission(
  link: Link,
  permissions: Permissions | undefined,
  action: unknown,
): void {
  if (!permissions) return;
  if (!isAction(action)) throw denial('dispatch', 'send a value that is not an action');
  if (isBatch(action)) {
    for (const member of action.payload as unknown[]) {
      checkDispatchPermission(link, permissions, member);
    }
    if (action.type === BATCH) return;
  }
  try {
    if (permissions.dispatch?.(action) === true) return;
  } catch (thrown) {
    link.report(
      toPayload(thrown, 'DISPATCH_FAILED', `allowOnly.dispatch threw on ${action.type}: `),
    );
  }
  throw denial('dispatch', `send ${action.type}`);
}
