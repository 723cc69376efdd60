/** Decides which of a store's own actions are sent to the other stores. */
import { messageOf } from '../../errors.js';
import { actionsIn } from '../../libraries/redux-batched-actions.js';
import { DEVTOOLS_INIT } from '../../libraries/redux-devtools.js';
import { isReduxPersistType } from '../../libraries/redux-persist.js';
import { isReduxType } from '../../libraries/redux.js';
import { isQueryType } from '../../libraries/rtk-query.js';
import type { WireAction } from '../../link/protocol.js';
import { stampOf } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { isReservedType } from '../slice/action-types.js';

/**
 * `ifItChanges`: the action is sent if it changes a synced slice.
 * `failed`: `sync.filter` threw, and that has been reported.
 */
export type SendRule = 'always' | 'ifItChanges' | 'never' | 'failed';

/** The start-up actions of Redux, its DevTools and redux-persist. Each store dispatches its own. */
export const isStartUpType = (type: string): boolean =>
  isReduxType(type) || type === DEVTOOLS_INIT || isReduxPersistType(type);

/** The rule as far as it can be known before the reducer has run. */
export function ruleFor(
  { link, options }: StoreContext,
  action: WireAction,
  state: unknown,
): SendRule {
  const { type, meta } = action;
  const { slices, filter, send } = options.sync!;
  if (typeof type !== 'string' || isReservedType(type) || isStartUpType(type)) return 'never';
  if (stampOf(action) || (meta as { scope?: unknown } | null)?.scope === 'local') return 'never';

  let verdict: unknown;
  try {
    verdict = filter?.(action);
  } catch (thrown) {
    const message = `sync.filter threw on ${type}: ${messageOf(thrown)}`;
    link.report({ code: 'DISPATCH_FAILED', message, actions: [{ type }], delivered: 'no' });
    return 'failed';
  }
  if (send === 'changes' ? verdict === false : filter && !verdict) return 'never';
  // Another store's RTK Query would apply these to its own cache.
  if (isQueryType(type, state)) return 'ifItChanges';
  if (send !== 'changes') return type.startsWith('@@') ? 'ifItChanges' : 'always';
  return verdict === true || isNamedAfter(slices, action) ? 'always' : 'ifItChanges';
}

/** Whether the type has a slice's prefix. A batch counts if any of its members does. */
function isNamedAfter(slices: readonly string[], action: WireAction): boolean {
  const { type } = action;
  if (slices.some((name) => type.startsWith(name) && type[name.length] === '/')) return true;
  return actionsIn(action).some((member) => isNamedAfter(slices, member));
}

/** The rule after the reducer has run. `members` are the actions that the reducer took out of a batch. */
export function finalRule(
  rule: SendRule,
  action: WireAction,
  after: unknown,
  members: readonly WireAction[],
): SendRule {
  if (rule !== 'always') return rule;
  // Middleware has dispatched this batch's members. The middleware of other stores would repeat that.
  const isUnpackedAlready = actionsIn(action).length > 0 && members.length === 0;
  // The slice of a lazy RTK Query appears only with its first action.
  return isUnpackedAlready || isQueryType(action.type, after) ? 'ifItChanges' : rule;
}
