/** What each message means to a reader. A new topic needs one more entry in `DESCRIBERS`. */
import type { CommErrorPayload } from '../../lib/errors';
import type {
  CallMessage,
  Messages,
  ReplicaMessage,
  SubscriptionMessage,
  Topic,
  WireAction,
} from '../../lib/link/protocol';
import type { Change } from '../../lib/shared/recipes-and-patches';
import { isPlainObject } from '../../lib/values/container-kinds';
import { formatCount } from './format';

/** What the timeline can be filtered by, in the order of its buttons. */
export const KINDS = [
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

export type Kind = (typeof KINDS)[number];

export interface Description {
  kind: Kind;
  /** An action's type, a method's name. A patch that has none is named by its paths. */
  title: string;
  /** Shown as a tree. */
  value?: unknown;
  /** Shown beside the title, in the place of `value`. */
  gist?: unknown;
  /** Shown as its changed paths. */
  patch?: unknown;
  /** Makes the message stand out. */
  error?: CommErrorPayload;
  /** Set on what only keeps the library going. */
  isBookkeeping?: boolean;
  /** Set on a window's write to a shared store. */
  isWrite?: boolean;
}

/** Messages are not checked, so a describer may throw: the message is then shown as it is. */
type Describer<T extends Topic> = (message: Messages[T]) => Description;

const NEWS: ReplicaMessage['kind'][] = ['write', 'event', 'redo', 'retry'];

/** The topic `inspect` is the debugger's own, and main does not pass it on. */
const DESCRIBERS: { [T in Exclude<Topic, 'inspect'>]: Describer<T> } = {
  action: (action) => describeAction('action', action),
  subscription(message) {
    const description = describeSubscription(message);
    return { ...description, isBookkeeping: description.kind === 'subscribe' };
  },
  replica(message) {
    const description = describeReplica(message);
    // A synced action has a row of its own, and its update follows from that.
    const isNews =
      message.kind === 'update'
        ? !!message.patch && message.name !== 'sync'
        : NEWS.includes(message.kind);
    return { ...description, isBookkeeping: !isNews };
  },
  call: describeCall,
  receipt: () => ({ kind: 'other', title: 'receipt', isBookkeeping: true }),
};

export function describe(topic: string, message: unknown): Description {
  try {
    const describer = DESCRIBERS[topic as keyof typeof DESCRIBERS];
    const description = isPlainObject(message) ? describer(message as never) : undefined;
    if (typeof description?.title === 'string') return description;
  } catch {
    // It is malformed, or of a topic that has no describer.
  }
  return { kind: 'other', title: topic, value: message };
}

function describeAction(kind: Kind, action: Partial<WireAction> = {}): Description {
  // Of a message that was too large to keep, only the first fields are left.
  const { type = '(unknown type)', meta: _meta, ...rest } = action;
  const gist = 'payload' in rest ? rest.payload : Object.keys(rest).length > 0 ? rest : undefined;
  return { kind, title: type, value: action, gist };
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
      const wants = [
        ...(actionTypes.length > 0 ? [formatCount(actionTypes.length, 'action type')] : []),
        ...(views.length > 0 ? [formatCount(views.length, 'filter')] : []),
      ];
      const asks = wants.length > 0 ? [`asks ${ended ? 'also ' : ''}for ${wants.join(', ')}`] : [];
      const ends = ended?.length ? [`ends ${formatCount(ended.length, 'filter')}`] : [];
      const title = [...asks, ...ends].join('; ') || 'unsubscribes';
      const filters = views.map(({ filter }) => filter);
      return { kind, title, value: { actionTypes, filters }, gist: undefined };
    }
    case 'subscribed': {
      const { types, withheld } = message;
      const description = { kind, title: 'will forward', value: { types, withheld } } as const;
      if (withheld.length === 0) return { ...description, gist: types };
      const reason = `expose.actionTypes leaves out ${withheld.join(', ')}`;
      return { ...description, error: { code: 'NOT_ALLOWED', message: reason } };
    }
    case 'current':
      return { kind, title: 'is up to date' };
    case 'stalled': {
      const reason = 'the publisher cannot send this view; its own error says why';
      const error = message.error ?? { code: 'INVALID_MESSAGE', message: reason };
      return { kind, title: 'stalled', error };
    }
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
      if (isSync && !message.error) return describeAction(kind, message.change as WireAction);
      const { description, patch } = (message.change ?? {}) as Change;
      return { ...titled('write', description), patch, error: message.error, isWrite: true };
    }
    case 'redo':
      return titled(`redoes ${formatCount(message.changes.length, 'write')}`);
    case 'retry':
      return titled('lost a race, try again');
    case 'event':
      return describeAction(kind, message.event as WireAction);
    case 'update':
      return {
        ...titled(message.patch ? 'update' : 'confirm', message.note),
        patch: message.patch,
      };
    case 'snapshot':
      return { ...titled('snapshot'), value: message.state };
    case 'open':
      return { ...titled('open'), value: message.part };
    case 'refused':
    case 'unavailable':
      return { ...titled(message.kind), error: message.error };
    default:
      return titled(message.kind);
  }
}

/** `calls.ts` puts the method's name before the title of an answer. */
function describeCall(message: CallMessage): Description {
  const kind = 'call';
  switch (message.kind) {
    case 'call': {
      const { method, args } = message;
      return { kind, title: `${method}()`, value: args, gist: args?.length ? args : undefined };
    }
    case 'progress':
      return { kind, title: 'progress', value: message.value };
    case 'result':
      return { kind, title: 'returned', value: message.value };
    case 'failure':
      return { kind, title: 'failed', value: message.cause, error: message.error };
    case 'cancel':
      return { kind, title: 'cancelled' };
  }
}
