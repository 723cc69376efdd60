/** Encodes messages as text and decodes them, enforcing the size and depth limits. */
import { sizeOfBlocks, type Blocks } from '../codec/blocks.js';
import { revive, type DecodeContext } from '../codec/decode.js';
import { encode } from '../codec/encode.js';
import { parse } from '../codec/json-with-binary.js';
import type { Expansion, Folding } from '../codec/shared-references.js';
import { CommError } from '../errors.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';
import { splitMessages } from './frames.js';
import { MiB, RESTRICTED_RATIO, type Limits, type LinkLimits } from './limits.js';
import type { Sender, Topic } from './protocol.js';
import { isNestedDeeper, scanMessages } from './scan-json.js';
import { MAIN } from './window-names.js';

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

export function depthFor(topic: Topic, limits: Limits): number {
  return topic === 'action' ? limits.depth : limits.depth + WRAPPER_DEPTH;
}

/** @throws CommError if the message is not serializable, or is over a limit. */
export function writeMessage(topic: Topic, message: unknown, limits: LinkLimits): string {
  return withinLimit(
    topic,
    encode(message, depthFor(topic, limits), maxLengthFor(topic, limits)),
    limits,
  );
}

/** The text of a call's message or of a stream's item, and the bytes that travel beside that text. */
export interface EncodedCall {
  text: string;
  blocks: Blocks | undefined;
}

/**
 * Like `writeMessage`. With `carriesBlocks`, large binary values stay out of the text.
 *
 * @param room is how much of a message the caller will add around the text.
 */
export function writeCall(
  value: unknown,
  limits: LinkLimits,
  carriesBlocks: boolean,
  room = 0,
): EncodedCall {
  const max = maxSentBytes(limits);
  const blocks: Blocks[number][] = [];
  const text = encode(
    value,
    depthFor('call', limits) - (room && ITEM_DEPTH),
    max,
    carriesBlocks ? blocks : undefined,
  );
  const size = room + text.length + sizeOfBlocks(blocks);
  if (size > max) throw tooLarge(size, max);
  return { text, blocks: blocks.length > 0 ? blocks : undefined };
}

/** A stream's item lies in a message's list of values. */
const ITEM_DEPTH = 2;

/** Who has sent a message, as far as its limits depend on that. */
export type Trust = 'main' | 'page' | 'restricted';

export const trustIn = (link: { isRestricted(from: Sender): boolean }, from: Sender): Trust =>
  from.id === MAIN ? 'main' : link.isRestricted(from) ? 'restricted' : 'page';

/**
 * An encoded state can refer to a repeated value many times, so a short text can expand hugely. A page
 * may send as many values as a message without references could hold. A restricted page's message must
 * also stay in proportion to its own length. Main already holds its state, and has no such limit.
 */
export function expansionLimits({ depth, messageBytes }: Limits, sender: Trust): Expansion {
  depth += WRAPPER_DEPTH;
  if (sender === 'main') return { depth, values: Infinity };
  const ratio = sender === 'restricted' ? RESTRICTED_RATIO : undefined;
  return { depth, values: messageBytes, ratio };
}

/** The size of the largest message that this process may send. */
export const maxSentBytes = ({ messageBytes, sentBytes = Infinity }: LinkLimits): number =>
  Math.min(messageBytes, sentBytes);

/** A window's own limits do not apply to what the debugger or a tester asks of it. */
export const maxLengthFor = (topic: Topic, limits: LinkLimits): number =>
  topic === 'inspect' ? limits.messageBytes : maxSentBytes(limits);

export function withinLimit(topic: Topic, text: string, limits: LinkLimits): string {
  const max = maxLengthFor(topic, limits);
  if (text.length > max) throw tooLarge(text.length, max);
  return text;
}

/** Encodes a plain JSON message, and adds one field whose value is already encoded. */
export function embed(message: object, field: string, encoded: string): string {
  return `${JSON.stringify(message).slice(0, -1)},"${field}":${encoded}}`;
}

export function tooLarge(size: number, limit: number): CommError {
  const message = `a message of ${size} bytes is over the limit of ${limit} (messageBytes)`;
  return new CommError('LIMIT_EXCEEDED', message);
}

/**
 * Decides how much of a restricted sender's message is decoded, from the message's JSON. Returns
 * true if the message may hold the app's values, and false if it may hold only plain data. It may
 * also delete the fields that will not be used.
 *
 * @throws CommError to deny the message without decoding it.
 */
export type Screen = (json: PlainObject) => boolean;

/**
 * Decodes a body. Each message that cannot be decoded is replaced by an `UndecodableMessage`.
 *
 * @param screen is for a restricted sender. By default, any message may hold the app's values.
 * @param folding applies only to main's messages.
 */
export function readBody(
  topic: Topic,
  body: string,
  limits: Limits,
  sender: Trust = 'page',
  screen: Screen | undefined = sender === 'restricted' ? () => true : undefined,
  folding?: Folding,
): unknown[] {
  const depth = depthFor(topic, limits);
  // Parsing megabytes of brackets takes gigabytes of memory, so check the depth before parsing. The
  // limit is doubled because a tagged value, such as a Map, takes two levels of JSON.
  if (body.length > MiB && isNestedDeeper(body, 2 * depth + 4)) {
    throw new CommError('LIMIT_EXCEEDED', 'a message is nested deeper than the limit');
  }
  const hasReferences = topic !== 'action' && !(screen && topic === 'call');
  const { values, ratio } = expansionLimits(limits, sender);
  const context = {
    maxValues: hasReferences ? values : 0,
    ratio,
    folding: sender === 'main' ? folding : undefined,
  };
  return parse(body, (messages) => reviveEach(messages, body, depth, context, screen));
}

const PLAIN_ONLY: DecodeContext = { isPlainOnly: true };

function reviveEach(
  messages: unknown,
  body: string,
  depth: number,
  context: DecodeContext,
  screen: Screen | undefined,
): unknown[] {
  if (!Array.isArray(messages) || (screen && !messages.every(isPlainObject))) {
    throw new Error('a body is not a list of messages');
  }
  let texts: string[] | undefined;
  for (let index = 0; index < messages.length; index++) {
    try {
      const mayHoldValues = !screen || screen(messages[index]);
      messages[index] = revive(messages[index], depth, mayHoldValues ? context : PLAIN_ONLY);
    } catch (cause) {
      texts ??= screen ? scanMessages(body) : splitMessages(body);
      messages[index] = new UndecodableMessage(texts[index] ?? 'null', messages[index], cause);
    }
  }
  return messages;
}
