/**
 * Decodes each body that arrives, and passes its messages to the handlers of its topic. Also
 * handles this process's own messages when they come back undelivered.
 */
import type { Blocks } from '../codec/blocks.js';
import { withBlocks } from '../codec/json-with-binary.js';
import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import { isPlainObject } from '../values/container-kinds.js';
import { groupBy } from '../values/group-by.js';
import { readBody, trustIn, UndecodableMessage, type Screen } from './message-encoding.js';
import { headOf, splitMessages } from './frames.js';
import type { Handlers } from './handlers.js';
import { RECEIPT, type Sender, type Topic, type WireAction } from './protocol.js';
import type { Arrival, Link, TopicHandler } from './types.js';
import { ignoreUnknownKind } from './unknown-kind.js';

type Handler = TopicHandler<Topic>;
type ReturnedActions = CommErrorPayload & { actions: WireAction[] };

export interface Inbox {
  /** Delivers a body. With a `refusal`, each message is treated as unreadable, with that error. */
  deliver(
    topic: Topic,
    body: string,
    from: Arrival,
    blocks?: Blocks,
    refusal?: CommErrorPayload,
  ): void;
  /** Handles messages that this process sent and that came back undelivered. */
  handleReturned(topic: Topic, body: string, error: CommErrorPayload, by?: number): void;
  /** Reports the Global Actions returned since the last call: one error per target and reason. */
  reportReturns(): void;
}

export function createInbox(link: Link, plugged: Handlers): Inbox {
  const returns = new Map<string, ReturnedActions>();

  const handlersOf = (topic: Topic): Handler[] => plugged.of(topic) as Handler[];

  /** In main, the topic's handlers say what a restricted sender's message may hold. */
  function screenFor(handlers: Handler[], from: Sender): Screen {
    return (json) => !link.isMain || handlers.some((handler) => handler.screen?.(json, from));
  }

  function deliver(
    topic: Topic,
    body: string,
    from: Arrival,
    blocks?: Blocks,
    refusal?: CommErrorPayload,
  ): void {
    const topicHandlers = handlersOf(topic);
    if (topicHandlers.length === 0) return returnUnhandled(topic, body, from);

    let failure: CommErrorPayload | undefined;
    let refused: string[] | undefined;
    const denied: [error: CommErrorPayload, text: string][] = [];
    try {
      let sender = trustIn(link, from);
      if (topic === 'inspect' && sender === 'restricted') sender = 'page';
      const screen = sender === 'restricted' ? screenFor(topicHandlers, from) : undefined;
      const folding = topicHandlers.find((handler) => handler.folding)?.folding;
      const messages = refusal
        ? asUndecodable(body)
        : withBlocks(blocks, () => readBody(topic, body, link.limits, sender, screen, folding));
      if (from.serial !== undefined) link.trace.recordArrival(messages, from.serial);
      refused = [];
      let start = 0;
      // Readable messages go to the handlers in batches, split at each undecodable message.
      const deliverUpTo = (end: number): void => {
        const batch = (
          end - start === messages.length ? messages : messages.slice(start, end)
        ) as [];
        if (batch.length > 0) for (const handler of topicHandlers) handler.receive(batch, from);
        start = end + 1;
      };
      messages.forEach((message, index) => {
        if (!(message instanceof UndecodableMessage)) return;
        deliverUpTo(index);
        const denial = screen && asDenial(message.cause);
        const error = refusal ?? denial ?? unreadableError(message.cause, from);
        const json = isPlainObject(message.json) ? message.json : {};
        if (topicHandlers.filter((handler) => handler.unreadable?.(json, from, error)).length)
          return;
        if (denial) return void denied.push([denial, message.text]);
        failure ??= error;
        refused!.push(message.text);
      });
      deliverUpTo(messages.length);
    } catch (thrown) {
      failure ??= unreadableError(thrown, from);
    }
    if (topic === 'action') returnActions(link, from, denied);
    if (!failure) return;
    link.reportMalformed(from, failure);
    if (topic === 'action') link.sendBack(from, topic, refused ?? splitMessages(body), failure);
  }

  /**
   * No handler is plugged in for this topic. Global Actions and calls go back to their sender,
   * which would otherwise wait for them. Messages of other topics are dropped.
   */
  function returnUnhandled(topic: Topic, body: string, from: Sender): void {
    const name = `"${link.windowName}"`;
    switch (topic) {
      case 'action': {
        const message = `the store of ${name} was disconnected, or its saga has ended`;
        return link.sendBack(from, topic, splitMessages(body), { code: 'PEER_GONE', message });
      }
      case 'call': {
        if (!/"kind":"(call|ask|check)"/.test(body)) return;
        const message = `${name} serves no methods; call serve() there`;
        return link.sendBack(from, topic, splitMessages(body), {
          code: 'METHOD_NOT_FOUND',
          message,
        });
      }
      case 'subscription':
      case 'replica':
      case 'receipt':
      case 'inspect':
        return;
      default:
        return ignoreUnknownKind(topic);
    }
  }

  function handleReturned(topic: Topic, body: string, error: CommErrorPayload, by?: number): void {
    let messages: unknown[] = [];
    const isFromRestricted = link.peers.some(({ id, isRestricted }) => id === by && isRestricted);
    const sender = isFromRestricted ? 'restricted' : 'page';
    try {
      const limits = { ...link.limits, depth: Math.max(link.limits.depth, 256) };
      // Only the leading fields of a call are needed.
      messages =
        topic === 'call' ? splitMessages(body).map(headOf) : readBody(topic, body, limits, sender);
    } catch {
      // The error is still reported, without the messages.
    }
    const readable = messages.filter(isPlainObject) as WireAction[];
    if (topic !== 'action') {
      for (const handler of handlersOf(topic)) handler.returned?.(readable, error, by);
      return;
    }
    const key = JSON.stringify([error.code, error.target, error.delivered, error.message]);
    const actions = readable.filter(({ type }) => typeof type === 'string');
    // An action from `sendAction` rejects its own promise. Only the others are reported as errors.
    const unhandled = actions.filter((action) => {
      const receipt = extractReceiptId(action);
      const ownError = receipt && describeReturn({ ...error, actions: [action] });
      return !ownError || !plugged.of('actionReturned').some((handle) => handle(receipt, ownError));
    });
    if (actions.length > 0 && unhandled.length === 0) return;
    if (!returns.has(key)) returns.set(key, { ...error, actions: [] });
    for (const action of unhandled) returns.get(key)!.actions.push(action);
  }

  function reportReturns(): void {
    for (const error of returns.values()) link.report(describeReturn(error));
    returns.clear();
  }

  return { deliver, handleReturned, reportReturns };
}

function describeReturn(error: ReturnedActions): ReturnedActions {
  const [first] = error.actions;
  const others = error.actions.length > 1 ? ` and ${error.actions.length - 1} more` : '';
  const what = first ? first.type + others : 'A Global Action';
  const outcome = error.delivered === 'unknown' ? 'may not have reached' : 'did not reach';
  return { ...error, message: `${what} ${outcome} "${error.target}": ${error.message}` };
}

/**
 * Removes the receipt id from an action that was just decoded, and returns it. Only an action from
 * `sendAction` has one.
 */
export function extractReceiptId(action: WireAction | null): number | undefined {
  const id = action?.[RECEIPT];
  if (id === undefined) return undefined;
  delete action![RECEIPT];
  return typeof id === 'number' ? id : undefined;
}

const asUndecodable = (body: string): UndecodableMessage[] =>
  splitMessages(body).map((text) => new UndecodableMessage(text, headOf(text), undefined));

const asDenial = (cause: unknown): CommErrorPayload | undefined =>
  cause instanceof CommError && cause.code === 'NOT_ALLOWED'
    ? toPayload(cause, 'NOT_ALLOWED')
    : undefined;

/** Returns Global Actions to their sender. Those with one code share an error, unless a schema gave a reason. */
export function returnActions(
  link: Link,
  to: Sender,
  refusals: readonly [error: CommErrorPayload, text: string][],
): void {
  if (refusals.length === 0) return;
  const reasonOf = ({ code, message, path }: CommErrorPayload): string =>
    path?.startsWith('payload') ? message : code;
  for (const group of groupBy(refusals, ([error]) => reasonOf(error)).values()) {
    link.sendBack(
      to,
      'action',
      group.map(([, text]) => text),
      group[0]![0],
    );
  }
}

function unreadableError(cause: unknown, from: Sender): CommErrorPayload {
  const context = `a message from "${from.name}" cannot be read: `;
  return { ...toPayload(cause, 'INVALID_MESSAGE', context), source: from.name };
}

/**
 * Calls `handle` for each message of a batch. If `handle` throws, the remaining messages are still
 * handled, and only the first error is reported.
 */
export function handleEach<Message>(
  link: Link,
  messages: readonly Message[],
  from: Sender,
  handle: (message: Message) => void,
): void {
  const { trace } = link;
  const { cause } = trace;
  let failure: CommErrorPayload | undefined;
  for (const message of messages) {
    try {
      trace.setCauseToMessage(message);
      handle(message);
    } catch (thrown) {
      failure ??= unreadableError(thrown, from);
    }
  }
  trace.cause = cause;
  if (failure) link.reportMalformed(from, failure);
}
