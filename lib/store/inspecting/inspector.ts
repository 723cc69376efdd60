import { toPayload } from '../../errors.js';
import { filterState } from '../../filter/compile.js';
import type { AnyStateFilter } from '../../filter/language.js';
import { embed, writeStateMessage } from '../../link/message-encoding.js';
import { ALL_WINDOWS, MAIN } from '../../link/window-names.js';
import type { InspectMessage, Inspection, Sender, WireAction } from '../../link/protocol.js';
import type { LinkHandlers } from '../../link/types.js';
import type { StoreContext } from '../dispatching/store-context.js';
import type { Publisher } from '../publishing/publisher.js';
import { MIRRORS_CHANGED, SUBSCRIPTION_CHANGED } from '../slice/action-types.js';
import { isOtherStore } from '../subscribing/all-windows.js';
import {
  versionOf,
  type Subscription,
  type SubscriptionList,
} from '../subscribing/subscription-list.js';

/** Playwright's connection is slow, and all of a test's waits would queue behind a large action. */
const LARGEST_FOR_TESTERS = 256 * 1024;

/** How many of a store's first actions are kept until it learns whether a test is watching. */
const MOST_EARLY = 1000;

/** Answers the debugger and `launchApp`. While neither is there, it does nothing. */
export interface Inspector {
  handlers: LinkHandlers;
  noteReduced(action: WireAction): void;
}

export function createInspector(
  { link, dispatcher, getState }: StoreContext,
  { all }: SubscriptionList,
  publisher: Publisher,
  history: Inspection['history'],
): Inspector {
  let version = Math.random();
  let versioned: WeakRef<object> | undefined;
  let testers: number[] = [];
  /** Whether the router has heard of this store, so that `testers` is complete. */
  let isKnown = false;
  const early: WireAction[] = [];

  function read({ id, have, filter }: InspectMessage & { kind: 'read' }, asker: number): void {
    const root = getState() as object;
    if (versioned?.deref() !== root) [version, versioned] = [version + 1, new WeakRef(root)];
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

  /** The debugger draws a subscription to `ALL_WINDOWS` as one to each store that is there. */
  function forEachPublisher(subscription: Subscription): Subscription[] {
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

  function answer(message: InspectMessage, { id: asker }: Sender): void {
    if (asker !== MAIN && !testers.includes(asker)) return;
    if (message.kind === 'inspect') {
      const subscriptions = [...all].flatMap(forEachPublisher).map((each) => {
        const { windowName, id, status, types, filter, bond } = each;
        return types
          ? { windowName, status, actionTypes: [...types] }
          : { windowName, status, id: id!, filter, version: versionOf(each), serial: bond?.serial };
      });
      const withheld = publisher.findWithheld();
      link.send([asker], 'inspect', { kind: 'inspection', subscriptions, withheld, history });
    } else if (message.kind === 'read' && asker !== MAIN) {
      read(message, asker);
    } else if (message.kind === 'dispatch') {
      dispatcher.run(() => {
        dispatcher.dispatch(message.action);
        link.send([asker], 'inspect', { kind: 'dispatched', id: message.id });
      });
    }
  }

  /** An action that cannot travel, is large or carries a whole mirror is shown by its type alone. */
  function encodeForTesters(action: WireAction): string {
    try {
      const text =
        action.type !== SUBSCRIPTION_CHANGED &&
        action.type !== MIRRORS_CHANGED &&
        link.encode('action', action);
      if (text && text.length <= LARGEST_FOR_TESTERS) return text;
    } catch {
      // It is the app's own business what stays in its store.
    }
    return JSON.stringify({ type: String(action.type) });
  }

  function noteReduced(action: WireAction): void {
    if (!isKnown) {
      if (early.length < MOST_EARLY) early.push(action);
    } else if (testers.length > 0) {
      link.post(testers, 'inspect', embed({ kind: 'reduced' }, 'action', encodeForTesters(action)));
    }
  }

  return {
    handlers: {
      inspect: {
        receive: (messages, from) => messages.forEach((message) => answer(message, from)),
      },
      peersChanged() {
        testers = link.peers.filter(({ isTester }) => isTester).map(({ id }) => id);
        isKnown = !!link.self?.store;
        if (isKnown) early.splice(0).forEach(noteReduced);
      },
    },
    noteReduced,
  };
}
