/** Answers the requests of the debugger and of `launchApp`. `action-tap.ts` sends them the actions. */
import { toPayload } from '../../errors.js';
import { filterState } from '../../filter/compile.js';
import type { AnyStateFilter } from '../../filter/language.js';
import { findUnmatchedRules } from '../../filter/unmatched-rules.js';
import { writeStateMessage } from '../../link/state-encoding.js';
import { ALL_WINDOWS, MAIN } from '../../link/window-names.js';
import type { InspectMessage, Inspection, Sender } from '../../link/protocol.js';
import type { LinkHandlers } from '../../link/types.js';
import { ignoreUnknownKind } from '../../link/unknown-kind.js';
import type { StoreContext } from '../dispatching/store-context.js';
import type { Publisher } from '../publishing/publisher.js';
import { isOtherStore } from '../subscribing/all-windows.js';
import {
  versionOf,
  type Subscription,
  type SubscriptionList,
} from '../subscribing/subscription-list.js';
import type { QueryPort } from '../sync/query-port.js';
import type { ActionTap } from './action-tap.js';

export interface Inspector {
  handlers: LinkHandlers;
}

function describeUnmatched(filter: unknown, view: unknown): { unmatched: string[] } | undefined {
  const unmatched = view ? findUnmatchedRules(filter, view) : [];
  return unmatched.length > 0 ? { unmatched } : undefined;
}

export function createInspector(
  { link, options, dispatcher, getState }: StoreContext,
  { all }: SubscriptionList,
  publisher: Publisher,
  tap: ActionTap,
  queryPort: QueryPort,
): Inspector {
  /** Counts the states that testers have read. It starts at random, to differ from an earlier store's. */
  let version = Math.random();
  let lastRead: WeakRef<object> | undefined;

  function read({ id, have, filter }: InspectMessage & { kind: 'read' }, asker: number): void {
    const root = getState() as object;
    if (lastRead?.deref() !== root) [version, lastRead] = [version + 1, new WeakRef(root)];
    const reply = { kind: 'state', id, version } as const;
    if (have === version) return link.send([asker], 'inspect', reply);
    try {
      const state = filter ? filterState(root, filter as AnyStateFilter) : root;
      link.post(
        [asker],
        'inspect',
        writeStateMessage('inspect', { ...reply, state }, state, link.limits),
      );
    } catch (thrown) {
      link.send([asker], 'inspect', { ...reply, error: toPayload(thrown, 'INVALID_MESSAGE') });
    }
  }

  /** The debugger draws a subscription to `ALL_WINDOWS` as a subscription to each store that has joined. */
  function expandAllWindows(subscription: Subscription): Subscription[] {
    const typesOf = (name: string): Iterable<string> =>
      [...all].find((each) => each.windowName === name && each.types)?.types ?? [];
    const others = new Set(
      link.peers.filter((peer) => isOtherStore(link, peer)).map(({ name }) => name),
    );
    const { windowName, types } = subscription;
    if (windowName === ALL_WINDOWS) {
      return [...others]
        .filter((name) => [...typesOf(name)].length === 0)
        .map((name) => ({ ...subscription, windowName: name }));
    }
    return [
      types && others.has(windowName)
        ? { ...subscription, types: new Set([...types, ...typesOf(ALL_WINDOWS)]) }
        : subscription,
    ];
  }

  function describeStore(): Inspection {
    const subscriptions = [...all].flatMap(expandAllWindows).map((each) => {
      const { windowName, id, status, types, filter, binding } = each;
      return types
        ? { windowName, status, actionTypes: [...types] }
        : {
            windowName,
            status,
            id: id!,
            filter,
            version: versionOf(each),
            serial: binding?.serial,
            ...describeUnmatched(filter, each.mirror),
          };
    });
    const { replica } = queryPort;
    const text = replica?.filters.at(-1);
    const stateFilter: unknown = text && JSON.parse(text);
    const view =
      replica?.status === 'live' && replica.filters.length === 1 ? replica.view : undefined;
    const part = !!stateFilter && { stateFilter, ...describeUnmatched(stateFilter, view) };
    const sync = options.sync && { sync: { slices: [...options.sync.slices], ...part } };
    const queries = queryPort.describeQueries && { queries: queryPort.describeQueries() };
    return {
      subscriptions,
      ...sync,
      ...queries,
      withheld: publisher.findWithheld(),
      history: tap.history,
    };
  }

  function answer(message: InspectMessage, { id: asker }: Sender): void {
    if (asker !== MAIN && !tap.isTester(asker)) return;
    switch (message.kind) {
      case 'inspect':
        return link.send([asker], 'inspect', { kind: 'inspection', ...describeStore() });
      case 'read':
        return asker === MAIN ? undefined : read(message, asker);
      case 'dispatch':
        return dispatcher.run(() => {
          dispatcher.dispatch(message.action);
          link.send([asker], 'inspect', { kind: 'dispatched', id: message.id });
        });
      // These are replies, which go to the debugger or to a tester.
      case 'inspection':
      case 'state':
      case 'dispatched':
      case 'reduced':
        return;
      default:
        return ignoreUnknownKind(message);
    }
  }

  return {
    handlers: {
      inspect: {
        receive: (messages, from) => messages.forEach((message) => answer(message, from)),
      },
    },
  };
}
