/**
 * Enforces a restricted window's `actions` and `dispatch` permissions in main.
 *
 * The rule: a reducer gets only the fields that a permission has passed. It is not enough to check
 * the page's action and then dispatch it, because reducers also match on `meta` and `error`. So
 * `permitAction` returns the action to dispatch.
 */
import { CommError, toPayload } from '../../errors.js';
import { BATCH, isBatch } from '../../libraries/redux-batched-actions.js';
import { actionDenial, denial, maySendActions, type Permissions } from '../../link/permissions.js';
import { RECEIPT, type WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { isPlainObject } from '../../values/container-kinds.js';
import { validate, type Validation } from '../../values/schema.js';
import { isReservedType } from '../slice/action-types.js';
import { isAction } from '../slice/actions.js';
import { withoutStamp } from './action-source.js';
import { reservedTypeError } from './dispatcher.js';

const KEPT_FIELDS = ['type', 'payload', RECEIPT];

export const hasSchemaFor = ({ actions = {} }: Permissions, type: unknown): boolean =>
  typeof type === 'string' && Object.hasOwn(actions, type);

/**
 * Returns the action that main may dispatch in place of the one that a window has sent.
 *
 * @throws CommError `NOT_ALLOWED` unless the action, and each member if it is a batch, is allowed.
 */
export function permitAction(link: Link, permissions: Permissions, sent: unknown): WireAction {
  if (!isAction(sent)) throw denial('dispatch', 'send a value that is not an action');
  if (isReservedType(sent.type)) throw reservedTypeError(sent.type);
  if (hasSchemaFor(permissions, sent.type)) return parseAction(link, permissions, sent);

  // The page may have forged a stamp, to pass the action off as another window's.
  const action = withoutStamp(sent);
  if (isBatch(action)) return permitBatch(link, permissions, action);
  if (askDispatch(link, permissions, action)) return action;
  throw actionDenial(permissions, action.type);
}

/**
 * Checks an action by its type alone, before it is decoded. Deletes the fields that main will drop.
 *
 * @throws CommError `NOT_ALLOWED` if no action of this type can be allowed.
 */
export function screenAction(permissions: Permissions, json: unknown): void {
  const action = isPlainObject(json) ? json : {};
  const { type } = action;
  if (hasSchemaFor(permissions, type)) {
    for (const field of Object.keys(action)) if (!KEPT_FIELDS.includes(field)) delete action[field];
  } else if (!(type === BATCH ? maySendActions(permissions) : permissions.dispatch)) {
    throw actionDenial(permissions, typeof type === 'string' ? type : 'this action');
  }
}

function parseAction(link: Link, { actions }: Permissions, action: WireAction): WireAction {
  const { type, payload } = action;
  const option = `allowOnly.actions.${type}`;
  let result: Validation;
  try {
    result = validate(actions![type]!, payload, 'payload', option);
  } catch (thrown) {
    const isAsync = thrown instanceof CommError && thrown.code === 'INVALID_OPTION';
    link.report(toPayload(thrown, 'DISPATCH_FAILED', isAsync ? '' : `${option} threw: `));
    throw isAsync ? thrown : denial('actions', `send ${type}`);
  }
  if ('output' in result) return { type, payload: result.output };
  const { path, reason } = result;
  const { message } = denial('actions', `send this ${type}`);
  throw new CommError('NOT_ALLOWED', `${message}. ${path}: ${reason}`, { path });
}

function permitBatch(link: Link, permissions: Permissions, sent: WireAction): WireAction {
  // `enableBatching` runs any payload that has a `reduce` method, such as an Immutable List.
  if (!Array.isArray(sent.payload)) throw denial('dispatch', 'send a batch that is not an array');
  const payload = sent.payload
    .filter((member) => !isEmptyBatch(member))
    .map((member) => permitAction(link, permissions, member));
  const batch = { ...sent, payload };

  // A batch that only wraps permitted actions is permitted with them. An empty batch wraps nothing,
  // and a batch with a type of the app's own needs a permission itself.
  const isWrapper = sent.type === BATCH && payload.length > 0;
  if (!(isWrapper && isBare(sent)) && askDispatch(link, permissions, batch)) return batch;
  if (isWrapper) return { type: BATCH, meta: { batch: true }, payload };
  throw actionDenial(permissions, sent.type);
}

const isEmptyBatch = (value: unknown): boolean =>
  isAction(value) &&
  value.type === BATCH &&
  Array.isArray(value.payload) &&
  value.payload.length === 0;

/** Whether a batch has no field beyond those that `batchActions` gives it. */
const isBare = (batch: WireAction): boolean =>
  Object.keys(batch).length === 3 &&
  isPlainObject(batch.meta) &&
  Object.keys(batch.meta).length === 1;

function askDispatch(link: Link, permissions: Permissions, action: WireAction): boolean {
  try {
    return permissions.dispatch?.(action) === true;
  } catch (thrown) {
    const context = `allowOnly.dispatch threw on ${action.type}: `;
    link.report(toPayload(thrown, 'DISPATCH_FAILED', context));
    return false;
  }
}
