/**
 * The wire format. A frame is the string that a transport carries, and holds one or more envelopes.
 * Each envelope is a line of JSON, followed by a line with its body. A body is a JSON array of
 * encoded messages, separated by a comma and a tab.
 *
 * JSON escapes tabs and line breaks inside strings, so the raw characters are safe as separators.
 * The router can therefore split a frame without parsing any body.
 *
 * A frame can also have blocks of bytes (`codec/blocks.ts`). Each envelope says how many of them are its own.
 */
import type { Blocks } from '../codec/blocks.js';
import type { CommErrorPayload } from '../errors.js';
import type { PlainObject } from '../values/container-kinds.js';
import { MiB } from './limits.js';
import type { Delivered, FromRouter, ToRouter } from './protocol.js';

const MAX_ERROR_LENGTH = 2000;

export function writeEnvelope(envelope: ToRouter | FromRouter, body = ''): string {
  return `${JSON.stringify(envelope)}\n${body}\n`;
}

/** Concatenating a body this long with its envelope would block main for one more large copy. */
const LONG_BODY = MiB;

/**
 * Writes an envelope that the router sends. A long body is returned apart, to be sent as the next
 * frame.
 */
export function writeRouterEnvelope(
  envelope: FromRouter,
  body: string,
): [text: string, longBody?: string] {
  const isLong = body.length >= LONG_BODY && body[0] === '[';
  return isLong
    ? [writeEnvelope({ ...envelope, isBodyNext: true }), body]
    : [writeEnvelope(envelope, body)];
}

/**
 * Returns a function that reads the router's frames and calls `visit` with each envelope and its
 * body. It reunites a long body with its envelope: see `writeRouterEnvelope`.
 */
export function createRouterFrameReader(
  visit: (envelope: FromRouter, body: string, blocks?: Blocks) => void,
): (frame: string, blocks?: Blocks) => void {
  let awaitingBody: [FromRouter, Blocks | undefined] | undefined;
  return (frame, blocks) => {
    if (awaitingBody && frame[0] === '[') {
      const [envelope, own] = awaitingBody;
      awaitingBody = undefined;
      return visit(envelope, frame, own);
    }
    const takeBlocks = blocks && dealBlocks(blocks);
    readFrame(frame, (header, body) => {
      const envelope = JSON.parse(header) as FromRouter;
      const own = takeBlocks?.((envelope as Delivered).blocks);
      if (envelope.isBodyNext) awaitingBody = [envelope, own];
      else visit(envelope, body, own);
    });
  };
}

/** Returns the function that gives each of a frame's envelopes its blocks, in turn. */
export function dealBlocks(blocks: Blocks): (count: number | undefined) => Blocks | undefined {
  let dealt = 0;
  return (count) => (count ? blocks.slice(dealt, (dealt += count)) : undefined);
}

/** Reduces an error to what an envelope may carry: its string fields, each of limited length. */
export function truncateError(error: object): CommErrorPayload {
  const fields = ['code', 'message', 'path', 'source', 'target'].flatMap((field) => {
    const value = (error as Record<string, unknown>)[field];
    return typeof value === 'string' ? [[field, value.slice(0, MAX_ERROR_LENGTH)]] : [];
  });
  return Object.fromEntries(fields) as CommErrorPayload;
}

/** Calls `visit` with each envelope's unparsed line and its body. */
export function readFrame(frame: string, visit: (header: string, body: string) => void): void {
  for (let start = 0; start < frame.length;) {
    const middle = frame.indexOf('\n', start);
    const end = frame.indexOf('\n', middle + 1);
    if (middle < 0 || end < 0) throw new Error('a frame is cut short');
    visit(frame.slice(start, middle), frame.slice(middle + 1, end));
    start = end + 1;
  }
}

export function joinMessages(messages: readonly string[]): string {
  return `[${messages.join(',\t')}]`;
}

export function splitMessages(body: string): string[] {
  return body.slice(1, -1).split(',\t');
}

/** Matches the primitive fields at the start of a message, such as `kind`, `type` or `id`. */
const LEADING_FIELDS =
  /^\{(?:"\w+":(?:"(?:[ !#-[\]-\uffff]|\\["\\/bfnrt]|\\u[\da-f]{4})*"|0|-?[1-9]\d*|true)(?:,|(?=\})))*/;

/**
 * The JSON text of only a message's leading fields. It identifies a message without parsing it all.
 */
export function stubOf(message: string): string {
  const [start = '{'] = LEADING_FIELDS.exec(message.slice(0, 2000)) ?? [];
  return `${start.replace(/,$/, '')}}`;
}

/** A message's leading fields. They have not been validated. */
export const headOf = (message: string): PlainObject => JSON.parse(stubOf(message)) as PlainObject;
