/** Encodes messages as text and decodes them, enforcing the size and depth limits. */
import { revive } from '../codec/decode.js';
import { encode, encodeFields } from '../codec/encode.js';
import { parse } from '../codec/json-with-binary.js';
import type { Expansion } from '../codec/shared-references.js';
import { CommError } from '../errors.js';
import { splitMessages } from './frames.js';
import { MiB, type Limits } from './limits.js';
import type { Topic } from './protocol.js';

/** A message that this process cannot decode. Its plain fields can still be read from `json`. */
export class UndecodableMessage {
  constructor(
    readonly text: string,
    readonly json: unknown,
    readonly cause: unknown,
  ) {}
}

/**
 * Every message except an action wraps the app's value in a few levels of its own. Those levels do
 * not count against the app's depth limit.
 */
const WRAPPER_DEPTH = 4;

function depthFor(topic: Topic, limits: Limits): number {
  return topic === 'action' ? limits.depth : limits.depth + WRAPPER_DEPTH;
}

/** @throws CommError if the message is not serializable, or is over a limit. */
export function writeMessage(topic: Topic, message: unknown, limits: Limits): string {
  return withinLimit(encode(message, depthFor(topic, limits)), limits);
}

/**
 * An encoded state can refer to a repeated value many times, so a short text can expand hugely.
 * These limits allow as many values as a message without references could hold.
 */
export const expansionLimits = ({ depth, messageBytes }: Limits): Expansion => ({
  depth: depth + WRAPPER_DEPTH,
  values: messageBytes,
});

function withinLimit(text: string, limits: Limits): string {
  if (text.length > limits.messageBytes) throw tooLarge(text.length, limits);
  return text;
}

/**
 * Like `writeMessage`, for a message that is derived from `state`, such as a patch. An error names
 * the path in the state, which means more to the app than the path in the message.
 */
export function writeStateMessage(
  topic: Topic,
  message: object,
  state: unknown,
  limits: Limits,
): string {
  try {
    return withinLimit(
      encodeFields(message, { ...expansionLimits(limits), depth: depthFor(topic, limits) }),
      limits,
    );
  } catch (thrown) {
    // If the state itself is the problem, this throws the error with the better path.
    encodeFields({ state }, { depth: limits.depth + 1, values: limits.messageBytes });
    throw thrown;
  }
}

/** Encodes a plain JSON message, and adds one field whose value is already encoded. */
export function embed(message: object, field: string, encoded: string): string {
  return `${JSON.stringify(message).slice(0, -1)},"${field}":${encoded}}`;
}

export function tooLarge(size: number, { messageBytes }: Limits): CommError {
  const message = `a message of ${size} bytes is over the limit of ${messageBytes} (messageBytes)`;
  return new CommError('LIMIT_EXCEEDED', message);
}

/** Decodes a body. Each message that cannot be decoded is replaced by an `UndecodableMessage`. */
export function readBody(topic: Topic, body: string, limits: Limits): unknown[] {
  const depth = depthFor(topic, limits);
  // Parsing megabytes of brackets takes gigabytes of memory, so check the depth before parsing. The
  // limit is doubled because a tagged value, such as a Map, takes two levels of JSON.
  if (body.length > MiB && isNestedDeeper(body, 2 * depth + 4)) {
    throw new CommError('LIMIT_EXCEEDED', 'a message is nested deeper than the limit');
  }
  const maxValues = topic === 'action' ? 0 : limits.messageBytes;
  return parse(body, (messages) => reviveEach(messages, body, depth, { maxValues }));
}

function reviveEach(
  messages: unknown,
  body: string,
  depth: number,
  context: { maxValues: number },
): unknown[] {
  if (!Array.isArray(messages)) throw new Error('a body is not a list of messages');
  let texts: string[] | undefined;
  for (let index = 0; index < messages.length; index++) {
    try {
      messages[index] = revive(messages[index], depth, context);
    } catch (cause) {
      texts ??= splitMessages(body);
      messages[index] = new UndecodableMessage(texts[index] ?? 'null', messages[index], cause);
    }
  }
  return messages;
}

function isNestedDeeper(json: string, limit: number): boolean {
  for (let at = 0, depth = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === 34 /* " */) {
      at = endOfString(json, at);
    } else if ((code | 32) === 123 /* [ or { */) {
      if (++depth > limit) return true;
    } else if ((code | 32) === 125 /* ] or } */) {
      depth--;
    }
  }
  return false;
}

function endOfString(json: string, start: number): number {
  for (let end = start; (end = json.indexOf('"', end + 1)) >= 0;) {
    let backslashes = 0;
    while (json.charCodeAt(end - 1 - backslashes) === 92) backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return json.length;
}
