/** Hands the bodies that arrive to the handlers of their topic. */
import { toPayload, type CommErrorPayload } from '../errors.js';
import { isPlainObject } from '../values/container-kinds.js';
import { readBody, UndecodableMessage } from './message-encoding.js';
import { splitMessages, stubOf } from './frames.js';
import { RECEIPT, type Sender, type Topic, type WireAction } from './protocol.js';
import type { Arrival, Link, LinkHandlers, TopicHandler } from './types.js';

type Handler = TopicHandler<Topic>;
type Return = CommErrorPayload & { actions: WireAction[] };

export interface Inbox {
  /** With a `refusal`, each message fares as one that cannot be read. */
  deliver(topic: Topic, body: string, from: Arrival, refusal?: CommErrorPayload): void;
  /** Takes back messages of this process that did not arrive. */
  takeBack(topic: Topic, body: string, error: CommErrorPayload, by?: number): void;
  /** Reports the Global Actions taken back since the last call: one error per target and reason. */
  reportReturns(): void;
}

export function createInbox(link: Link, plugs: ReadonlySet<LinkHandlers>): Inbox {
  const returns = new Map<string, Return>();

  const handlersOf = (topic: Topic): Handler[] =>
    [...plugs].flatMap((plug) => (plug[topic] as Handler | undefined) ?? []);

  function deliver(topic: Topic, body: string, from: Arrival, refusal?: CommErrorPayload): void {
    const handlers = handlersOf(topic);
    if (handlers.length === 0) return turnAway(topic, body, from);

    let failure: CommErrorPayload | undefined;
    let refused: string[] | undefined;
    try {
      const messages = refusal ? unread(body) : readBody(topic, body, link.limits);
      if (from.serial !== undefined) link.trace.noteArrival(messages, from.serial);
      refused = [];
      let start = 0;
      const deliverUpTo = (end: number): void => {
        const run = (end - start === messages.length ? messages : messages.slice(start, end)) as [];
        if (run.length > 0) for (const handler of handlers) handler.receive(run, from);
        start = end + 1;
      };
      messages.forEach((message, index) => {
        if (!(message instanceof UndecodableMessage)) return;
        deliverUpTo(index);
        const error = refusal ?? unreadable(message.cause, from);
        const json = isPlainObject(message.json) ? message.json : {};
        if (handlers.filter((handler) => handler.unreadable?.(json, from, error)).length) return;
        failure ??= error;
        refused!.push(message.text);
      });
      deliverUpTo(messages.length);
    } catch (thrown) {
      failure ??= unreadable(thrown, from);
    }
    if (!failure) return;
    link.report(failure);
    if (topic === 'action') link.sendBack(from, topic, refused ?? splitMessages(body), failure);
  }

  /** Nothing here handles this topic. Those who wait for an answer are told. */
  function turnAway(topic: Topic, body: string, from: Sender): void {
    const name = `"${link.windowName}"`;
    if (topic === 'action') {
      const message = `the store of ${name} was disconnected, or its saga has ended`;
      link.sendBack(from, topic, splitMessages(body), { code: 'PEER_GONE', message });
    } else if (topic === 'call' && body.includes('"kind":"call"')) {
      const message = `${name} serves no methods; call serve() there`;
      link.sendBack(from, topic, splitMessages(body), { code: 'METHOD_NOT_FOUND', message });
    }
  }

  function takeBack(topic: Topic, body: string, error: CommErrorPayload, by?: number): void {
    let messages: unknown[] = [];
    try {
      messages = readBody(topic, body, { ...link.limits, depth: Math.max(link.limits.depth, 256) });
    } catch {
      // The error is reported all the same, without the messages.
    }
    const readable = messages.filter(isPlainObject) as WireAction[];
    if (topic !== 'action') {
      for (const handler of handlersOf(topic)) handler.returned?.(readable, error, by);
      return;
    }
    const key = JSON.stringify([error.code, error.target, error.delivered, error.message]);
    const actions = readable.filter(({ type }) => typeof type === 'string');
    const unclaimed = actions.filter((action) => {
      const receipt = takeReceipt(action);
      const own = receipt && describeReturn({ ...error, actions: [action] });
      return !own || ![...plugs].some((plug) => plug.actionReturned?.(receipt, own));
    });
    if (actions.length > 0 && unclaimed.length === 0) return;
    if (!returns.has(key)) returns.set(key, { ...error, actions: [] });
    for (const action of unclaimed) returns.get(key)!.actions.push(action);
  }

  function reportReturns(): void {
    for (const error of returns.values()) link.report(describeReturn(error));
    returns.clear();
  }

  return { deliver, takeBack, reportReturns };
}

function describeReturn(error: Return): Return {
  const [first] = error.actions;
  const others = error.actions.length > 1 ? ` and ${error.actions.length - 1} more` : '';
  const what = first ? first.type + others : 'A Global Action';
  const outcome = error.delivered === 'unknown' ? 'may not have reached' : 'did not reach';
  return { ...error, message: `${what} ${outcome} "${error.target}": ${error.message}` };
}

/** Takes the id of its receipt off an action that was just decoded, if it asks for one. */
export function takeReceipt(action: WireAction | null): number | undefined {
  const id = action?.[RECEIPT];
  if (id === undefined) return undefined;
  delete action![RECEIPT];
  return Number(id);
}

const unread = (body: string): UndecodableMessage[] =>
  splitMessages(body).map(
    (text) => new UndecodableMessage(text, JSON.parse(stubOf(text)), undefined),
  );

function unreadable(cause: unknown, from: Sender): CommErrorPayload {
  const context = `a message from "${from.name}" cannot be read: `;
  return { ...toPayload(cause, 'INVALID_MESSAGE', context), source: from.name };
}

/** Handles each message of a run. One that throws costs no other, and the first is reported. */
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
      trace.turnTo(message);
      handle(message);
    } catch (thrown) {
      failure ??= unreadable(thrown, from);
    }
  }
  trace.cause = cause;
  if (failure) link.report(failure);
}
