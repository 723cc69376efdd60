/**
 * Gives each message its row kind, title and content in the timeline. A new topic or message kind
 * fails to compile until it is described here, or listed in `exhaustive-message-kinds.ts`.
 */
import { toPayload, type CommErrorPayload } from '../../lib/errors';
import { readDenial } from '../../lib/link/permissions';
import type {
  CallMessage,
  Messages,
  PartialView,
  ReplicaMessage,
  SubscriptionMessage,
  Topic,
  WireAction,
} from '../../lib/link/protocol';
import { ignoreUnknownKind, rejectUnknownKind } from '../../lib/link/unknown-kind';
import type { Change } from '../../lib/shared/write-patches';
import { IF_IT_CHANGES, SET_SYNC_FILTER } from '../../lib/store/slice/action-types';
import { QUERIES } from '../../lib/store/sync/query-port';
import { isPlainObject } from '../../lib/values/container-kinds';
import { formatCount } from './format';
import { formatFilter } from './format-filter';

/** The kinds of row, in the order of the timeline's filter buttons. */
export const ROW_KINDS = [
  'local',
  'action',
  'forwarded',
  'snapshot',
  'patch',
  'subscribe',
  'sync',
  'shared',
  'call',
  'window',
  'error',
  'other',
] as const;

export type RowKind = (typeof ROW_KINDS)[number];

export interface Description {
  kind: RowKind;
  /**
   * For example an action's type or a method's name. If it is empty, the patch's first path is
   * used.
   */
  title: string;
  /** Shown after the title, before the preview. */
  note?: string;
  /** Shown as a tree. */
  value?: unknown;
  /** Previewed beside the title instead of `value`. An explicit `undefined` means no preview. */
  previewValue?: unknown;
  /** Shown as its changed paths. */
  patch?: unknown;
  /** Marks the row as a problem. */
  error?: CommErrorPayload;
  /** Set on the library's internal messages, which the timeline hides by default. */
  isBookkeeping?: boolean;
  /** Set on a window's write to a shared store. */
  isWrite?: boolean;
  /** Set on any write to synced slices or a shared store, and on main's refusal of that write. */
  seq?: number;
}

/**
 * Messages are not validated, so a describer may throw. The raw message is then shown as `other`.
 */
type Describer<T extends Topic> = (message: Messages[T]) => Description;

/** The topic `inspect` is the debugger's own traffic, which main leaves out of the recording. */
const DESCRIBERS: { [T in Exclude<Topic, 'inspect'>]: Describer<T> } = {
  action: (action) => describeAction('action', action),
  subscription(message) {
    const description = describeSubscription(message);
    return { ...description, isBookkeeping: description.kind === 'subscribe' };
  },
  replica: (message) => ({
    ...describeReplica(message),
    isBookkeeping: isReplicaBookkeeping(message),
    seq: message.kind === 'write' || message.kind === 'refused' ? message.seq : undefined,
  }),
  call: describeCall,
  receipt: () => ({ kind: 'other', title: 'receipt', isBookkeeping: true }),
};

export function describe(topic: string, message: unknown): Description {
  try {
    const description =
      Object.hasOwn(DESCRIBERS, topic) && isPlainObject(message)
        ? DESCRIBERS[topic as keyof typeof DESCRIBERS](message as never)
        : undefined;
    if (typeof description?.title === 'string') return description;
  } catch {
    // The message is malformed, or its kind is unknown.
  }
  return { kind: 'other', title: topic, value: message };
}

function describeAction(kind: RowKind, action: Partial<WireAction> = {}): Description {
  // A message that was too large to record has only its first fields, so `type` may be missing.
  const { type = '(unknown type)', meta: _meta, ...rest } = action;
  const previewValue =
    'payload' in rest ? rest.payload : Object.keys(rest).length > 0 ? rest : undefined;
  return { kind, title: type, value: action, previewValue };
}

function describeSubscription(message: SubscriptionMessage): Description {
  const kind = 'subscribe';
  switch (message.kind) {
    case 'action':
      return describeAction('forwarded', message.action);
    case 'snapshot':
      if (message.view) return { kind: 'snapshot', title: 'snapshot', value: message.view };
      return { kind: 'snapshot', title: 'snapshot, from the last filter’s', patch: message.patch };
    case 'patch':
      return { kind: 'patch', title: '', patch: message.patch };
    case 'subscribe': {
      const { types: actionTypes, views, ended } = message;
      const requested = [
        ...(actionTypes.length > 0 ? [formatCount(actionTypes.length, 'action type')] : []),
        ...(views.length > 0 ? [formatCount(views.length, 'filter')] : []),
      ];
      const asks =
        requested.length > 0 ? [`asks ${ended ? 'also ' : ''}for ${requested.join(', ')}`] : [];
      const ends = ended?.length ? [`ends ${formatCount(ended.length, 'filter')}`] : [];
      const title = [...asks, ...ends].join('; ') || 'unsubscribes';
      const filters = views.map(({ filter }) => filter);
      return { kind, title, value: { actionTypes, filters }, previewValue: undefined };
    }
    case 'subscribed': {
      const { types, withheld } = message;
      const description = { kind, title: 'will forward', value: { types, withheld } } as const;
      if (withheld.length === 0) return { ...description, previewValue: types };
      const reason = `expose.actionTypes leaves out ${withheld.join(', ')}`;
      return { ...description, error: { code: 'NOT_ALLOWED', message: reason } };
    }
    case 'current':
      return { kind, title: 'is up to date' };
    case 'denied':
      return { kind: 'subscribe', title: 'denied', error: message.error };
    case 'stalled': {
      const reason = 'the publisher cannot send this view; its own error says why';
      const error = message.error ?? { code: 'INVALID_MESSAGE', message: reason };
      return { kind, title: 'stalled', error };
    }
    default:
      return rejectUnknownKind(message);
  }
}

function describeReplica(message: ReplicaMessage): Description {
  const isSync = message.name === 'sync';
  const kind = isSync ? 'sync' : 'shared';
  const titled = (...words: unknown[]): Description => {
    const store = isSync ? '' : `${message.name.replace(/^shared:/, '')}: `;
    return { kind, title: store + words.filter((word) => word !== undefined).join(' · ') };
  };
  switch (message.kind) {
    case 'write': {
      if (isSync && !message.error) return describeSyncedWrite(message.change as WireAction);
      const { description, patch } = (message.change ?? {}) as Change;
      return { ...titled('write', description), patch, error: message.error, isWrite: true };
    }
    case 'redo':
      return titled(`redoes ${formatCount(message.changes.length, 'write')}`);
    case 'retry':
      return titled('lost a race, try again');
    case 'event':
      return describeAction(kind, message.event as WireAction);
    case 'update': {
      const { partial, patch, note } = message;
      const title = partial ? 'new part' : patch ? 'update' : 'confirm';
      return { ...titled(title, note), patch };
    }
    case 'snapshot': {
      const { partial, state } = message;
      const title = partial ? 'snapshot of its part' : 'snapshot';
      return { ...titled(title), value: state, error: readDenialIn(partial) };
    }
    case 'open': {
      const { part: slices, filter } = message;
      if (filter === undefined) return { ...titled('open'), value: slices };
      const stateFilter: unknown = JSON.parse(filter);
      const note = `${slices!.join(', ')}, with the filter ${formatFilter(stateFilter)}`;
      return { ...titled('open'), note, value: { slices, stateFilter }, previewValue: undefined };
    }
    case 'refused':
    case 'unavailable':
      return { ...titled(message.kind), error: message.error };
    case 'waive':
    case 'ask':
    case 'close':
    case 'settled':
    case 'available':
      return titled(message.kind);
    default:
      // A message of an unknown kind is listed under its store, with its kind as the title.
      ignoreUnknownKind(message);
      return titled((message as { kind: unknown }).kind);
  }
}

/** A window's write is one of the app's actions, or one of the two that a partial window adds. */
function describeSyncedWrite(change: WireAction | undefined): Description {
  const kind = 'sync';
  if (change?.type === SET_SYNC_FILTER) {
    const { [QUERIES]: queries, ...filter } = JSON.parse(change.payload as string) as Record<
      string,
      object
    >;
    if (queries) {
      const value = { queries: Object.values(queries), stateFilter: filter };
      return { kind, title: 'filter and live queries', value, previewValue: value.queries };
    }
    const note = formatFilter(filter);
    return { kind, title: 'setSyncFilter', note, value: filter, previewValue: undefined };
  }
  if (change?.type === IF_IT_CHANGES) {
    const note = '(only if it changes a synced slice)';
    return { ...describeAction(kind, change.payload as WireAction), note };
  }
  return describeAction(kind, change);
}

/** Main sends a window the slices that it may read, and names the others in the same message. */
const readDenialIn = (partial: PartialView | undefined): CommErrorPayload | undefined =>
  partial?.denied.length ? toPayload(readDenial(partial.denied), 'NOT_ALLOWED') : undefined;

function isReplicaBookkeeping(message: ReplicaMessage): boolean {
  switch (message.kind) {
    case 'write':
    case 'event':
    case 'redo':
    case 'retry':
      return false;
    case 'update':
      if (message.partial) return false;
      // A synced action has a row of its own, so the update that results from it adds nothing.
      // With `changedBy`, the window was sent no such action. A partial window never is.
      return !message.patch || (message.name === 'sync' && !message.changedBy);
    case 'open':
    case 'waive':
    case 'ask':
    case 'close':
    case 'settled':
    case 'available':
    case 'unavailable':
    case 'snapshot':
    case 'refused':
      return true;
    default:
      ignoreUnknownKind(message);
      return true;
  }
}

/** `call-tracker.ts` later puts the method's name before the title of an answer. */
function describeCall(message: CallMessage): Description {
  const kind = 'call';
  switch (message.kind) {
    case 'call': {
      const { method, args } = message;
      return {
        kind,
        title: `${method}()`,
        value: args,
        previewValue: args?.length ? args : undefined,
      };
    }
    case 'progress':
      return { kind, title: 'progress', value: message.value };
    case 'result':
      return { kind, title: 'returned', value: message.value };
    case 'failure':
      return { kind, title: 'failed', value: message.cause, error: message.error };
    case 'cancel':
      return { kind, title: 'cancelled' };
    // These have a row only if their call is from before the recording.
    case 'stream':
    case 'items':
      return { kind, title: `${message.method}()`, note: '(started earlier)' };
    case 'end':
      return { kind, title: 'ended' };
    case 'more':
    case 'ask':
    case 'check':
      return { kind, title: message.kind, isBookkeeping: true };
    default:
      return rejectUnknownKind(message);
  }
}
