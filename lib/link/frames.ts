/**
 * A frame is one string: envelopes, each a line of JSON followed by a line with its body. A body is
 * a JSON array of encoded messages. JSON escapes tabs and line breaks inside strings, so raw ones
 * can mark the bounds, and the router can cut a frame up without parsing any body.
 */
import type { CommErrorPayload } from '../errors.js';
import { MiB } from './limits.js';
import type { FromRouter, ToRouter } from './protocol.js';

const MAX_ERROR_LENGTH = 2000;

export function writeEnvelope(envelope: ToRouter | FromRouter, body = ''): string {
  return `${JSON.stringify(envelope)}\n${body}\n`;
}

/** Joining a body this long to its envelope would cost main a pause for one more copy. */
const LONG_BODY = MiB;

/** An envelope that the router sends. A long body follows it as a frame by itself. */
export function writeDownward(
  envelope: FromRouter,
  body: string,
): [text: string, longBody?: string] {
  const isLong = body.length >= LONG_BODY && body[0] === '[';
  return isLong
    ? [writeEnvelope({ ...envelope, isBodyNext: true }), body]
    : [writeEnvelope(envelope, body)];
}

/** Returns what takes the router's frames, and calls `visit` with each envelope and its body. */
export function readDownward(
  visit: (envelope: FromRouter, body: string) => void,
): (frame: string) => void {
  let waiting: FromRouter | undefined;
  return (frame) => {
    if (waiting && frame[0] === '[') {
      const envelope = waiting;
      waiting = undefined;
      return visit(envelope, frame);
    }
    readFrame(frame, (header, body) => {
      const envelope = JSON.parse(header) as FromRouter;
      if (envelope.isBodyNext) waiting = envelope;
      else visit(envelope, body);
    });
  };
}

/** As much of an error as an envelope carries: its texts, cut short. */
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

/** The short fields with which a message starts: its kind, its type, a call's id and method. */
const LEADING_FIELDS = /^\{(?:"\w+":(?:"[^"\\]*"|\d+),)*/;

/** A message cut down to those fields, as text. */
export function stubOf(message: string): string {
  const [start = '{'] = LEADING_FIELDS.exec(message.slice(0, 1000)) ?? [];
  return `${start.replace(/,$/, '')}}`;
}
