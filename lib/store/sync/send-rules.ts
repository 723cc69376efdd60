/** Which of a store's own actions travel. */
import { messageOf } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { read } from '../../values/maps.js';
import { stampOf } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { isReservedType } from '../slice/action-types.js';
import { isAction } from '../slice/actions.js';
import { isBatch } from '../slice/batched-actions.js';

/** `ifItChanges`: a listed slice. `failed`: the filter threw, which has been reported. */
export type Rule = 'always' | 'ifItChanges' | 'never' | 'failed';

/** Each store has these for itself, whether of Redux, its DevTools or redux-persist. */
export const isStartUpType = (type: string): boolean => /^(@@redux\/|@@INIT$|persist\/)/.test(type);

/** RTK Query's types start with the key of its slice, whose state names that key too. */
function isQueryType(type: string, state: unknown): boolean {
  const slash = type.indexOf('/');
  if (slash < 0) return false;
  const key = type.slice(0, slash);
  return key === '__rtkq' || read(read(read(state, key), 'config'), 'reducerPath') === key;
}

/** The rule as far as it can be known before the reducer has run. */
export function ruleFor({ link, options }: StoreContext, action: WireAction, state: unknown): Rule {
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
  // Another store's RTK Query would take these for news of its own cache.
  if (isQueryType(type, state)) return 'ifItChanges';
  if (send !== 'changes') return type.startsWith('@@') ? 'ifItChanges' : 'always';
  return verdict === true || isNamedAfter(slices, action) ? 'always' : 'ifItChanges';
}

/** Whether the type has a slice's prefix. A batch counts if any of its members does. */
function isNamedAfter(slices: readonly string[], action: WireAction): boolean {
  const { type, payload } = action;
  if (slices.some((name) => type.startsWith(name) && type[name.length] === '/')) return true;
  return (
    isBatch(action) &&
    (payload as unknown[]).some((member) => isAction(member) && isNamedAfter(slices, member))
  );
}

/** The rule once the reducer has run, and has found these `members` in the action if it is a batch. */
export function finalRule(
  rule: Rule,
  action: WireAction,
  after: unknown,
  members: readonly WireAction[],
): Rule {
  if (rule !== 'always') return rule;
  // A middleware has dispatched the members of such a batch, and other stores' would do so again.
  const isUnpackedAlready = isBatch(action) && members.length === 0;
  // The slice of a lazy RTK Query appears only with its first action.
  return isUnpackedAlready || isQueryType(action.type, after) ? 'ifItChanges' : rule;
}
