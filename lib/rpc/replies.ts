/** Sends the outcome of a call, or its progress, to the caller. */
import { messageOf, toPayload, type CommErrorPayload } from '../errors.js';
import { truncateError } from '../link/frames.js';
import { writeCall, type EncodedCall } from '../link/message-encoding.js';
import type { CallReply, Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import { withoutStacks } from '../link/without-stacks.js';

/** A call that this process has received. */
export interface IncomingCall {
  id: number;
  method: string;
  from: Sender;
  /** Set once the call's result is a stream. `flush` returns how many items have been sent. */
  stream?: { flush(): number };
}

/** The router removes the stack traces from another window's reply, and main removes its own. */
export function postReply(link: Link, { from }: IncomingCall, encoded: EncodedCall): void {
  link.postCall(
    from.id,
    link.permissionsOf(from) ? { ...encoded, text: withoutStacks(encoded.text) } : encoded,
  );
}

/** @throws CommError if the reply is not serializable. */
export function reply(link: Link, call: IncomingCall, message: CallReply): void {
  postReply(link, call, writeCall(message, link.limits, link.carriesBlocks));
}

export function sendProgress(link: Link, call: IncomingCall, value: unknown): void {
  reply(link, call, { kind: 'progress', id: call.id, method: call.method, value });
}

export function sendResult(link: Link, call: IncomingCall, value: unknown): void {
  try {
    reply(link, call, { kind: 'result', id: call.id, method: call.method, value });
  } catch (thrown) {
    sendFailure(link, call, toPayload(thrown, 'INVALID_MESSAGE', 'the result was not sent: '));
  }
}

export function sendEnd(link: Link, { id, from }: IncomingCall, count: number): void {
  link.post([from.id], 'call', JSON.stringify({ kind: 'end', id, count } satisfies CallReply));
}

export const NOT_SERVED: CommErrorPayload = {
  code: 'METHOD_NOT_FOUND',
  message: 'no such method is served',
};

export const END_DROPPED: CommErrorPayload = {
  code: 'LIMIT_EXCEEDED',
  message: 'the end of the stream was dropped while this process hung (backlogBytes)',
};

/**
 * For an error without a `cause`. Its size is not checked here, because the caller must get an answer.
 * If it is over a restricted window's limit, the router sends that error in its place.
 */
export function sendFailure(
  link: Link,
  { id, from }: Pick<IncomingCall, 'id' | 'from'>,
  error: CommErrorPayload,
): void {
  const failure: CallReply = { kind: 'failure', id, error: truncateError(error) };
  link.post([from.id], 'call', JSON.stringify(failure));
}

/**
 * Sends a handler's error to the caller. The `cause` is the thrown value if that is serializable,
 * or else its serializable fields. As a last resort, only the message is sent.
 */
export function sendThrown(link: Link, call: IncomingCall, thrown: unknown): void {
  const { id, method } = call;
  const count = call.stream?.flush();
  const error = truncateError({ code: 'HANDLER_EXEC_ERROR', message: messageOf(thrown) });
  const failure = { kind: 'failure', id, method, ...(count && { count }), error } as const;
  for (const getCause of [() => thrown, () => serializablePartOf(link, thrown)]) {
    try {
      return reply(link, call, { ...failure, cause: getCause() });
    } catch {
      // Not serializable. Try again with less.
    }
  }
  try {
    reply(link, call, failure);
  } catch (tooLarge) {
    sendFailure(link, call, toPayload(tooLarge, 'LIMIT_EXCEEDED', 'the error was not sent: '));
  }
}

/**
 * A copy of an error with only its serializable fields. An error that holds a socket, for example,
 * still reaches the caller with its name, stack and code.
 */
function serializablePartOf(link: Link, thrown: unknown): Error {
  const error = new Error(messageOf(thrown));
  for (const key of ['name', 'stack', 'cause', ...Object.keys(thrown ?? {})]) {
    try {
      const value = (thrown as Record<string, unknown>)[key];
      link.encode('call', { kind: 'result', id: 0, value });
      if (value !== undefined && key !== '__proto__') Object.assign(error, { [key]: value });
    } catch {
      // This field is not serializable, so it is left out.
    }
  }
  return error;
}
