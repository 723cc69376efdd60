/** Messages to text and back, within the limits. */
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

/** Messages but actions wrap the app's values in a few levels, which do not count against the app. */
const WRAPPING = 4;

function depthFor(topic: Topic, limits: Limits): number {
  return topic === 'action' ? limits.depth : limits.depth + WRAPPING;
}

/** @throws CommError if the message cannot travel. */
export function writeMessage(topic: Topic, message: unknown, limits: Limits): string {
  return withinLimit(encode(message, depthFor(topic, limits)), limits);
}

/** How far a state's repeats may expand: to as many values as a message could have had. */
export const expansionLimits = ({ depth, messageBytes }: Limits): Expansion => ({
  depth: depth + WRAPPING,
  values: messageBytes,
});

function withinLimit(text: string, limits: Limits): string {
  if (text.length > limits.messageBytes) throw tooLarge(text.length, limits);
  return text;
}

/** `writeMessage` for a message made from `state`. An error names the path in that state. */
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
    encodeFields({ state }, { depth: limits.depth + 1, values: limits.messageBytes });
    throw thrown;
  }
}

/** A message of plain JSON, with one more field whose value is encoded already. */
export function embed(message: object, field: string, encoded: string): string {
  return `${JSON.stringify(message).slice(0, -1)},"${field}":${encoded}}`;
}

export function tooLarge(size: number, { messageBytes }: Limits): CommError {
  const message = `a message of ${size} bytes is over the limit of ${messageBytes} (messageBytes)`;
  return new CommError('LIMIT_EXCEEDED', message);
}

/** The messages of a body, with an `Unreadable` in the place of each that cannot be decoded. */
export function readBody(topic: Topic, body: string, limits: Limits): unknown[] {
  const depth = depthFor(topic, limits);
  // Parsing megabytes of brackets takes gigabytes, so look before parsing. A tag takes two levels.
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
