/**
 * The one synchronous exchange, for a page's first line. It changes nothing in main, so a transport
 * that cannot answer at once may drop it, and the page then starts as any other.
 */
import { decode } from '../codec/decode.js';
import { expansionLimits } from './message-encoding.js';
import type { Limits } from './limits.js';
import { START_UP_PREFIX, type Transport } from './transports/transport.js';

export interface StartUpRequest {
  /** The name that the page means to ask for. */
  name?: string;
  wantsParams?: boolean;
  /** A replicated state. */
  state?: { name: string; part?: string[] };
}

/** On the wire, the line that holds this is followed by one with what was `Found`. */
export interface StartUpReplyHeader {
  name: string;
  limits: Limits;
  /** Set if that state was found. */
  revision?: number;
}

interface Found {
  params?: unknown;
  state?: unknown;
}

export type StartUpReply = StartUpReplyHeader & Found;

export const readStartUpRequest = (frame: string): StartUpRequest =>
  JSON.parse(frame.slice(START_UP_PREFIX.length));

export const writeStartUpReply = (header: StartUpReplyHeader, value = ''): string =>
  `${JSON.stringify(header)}\n${value}`;

/** `undefined` if main cannot be asked, or would refuse the page. Joining then says why. */
export function requestStartUp(
  transport: Transport,
  question: StartUpRequest,
): StartUpReply | undefined {
  const text: unknown = transport.send(START_UP_PREFIX + JSON.stringify(question));
  if (typeof text !== 'string') return undefined;
  const end = text.indexOf('\n');
  const header = JSON.parse(text.slice(0, end)) as StartUpReplyHeader;
  if (end === text.length - 1) return header;
  try {
    const { depth, values } = expansionLimits(header.limits);
    return { ...header, ...(decode(text.slice(end + 1), depth, values) as Found) };
  } catch (thrown) {
    if (question.wantsParams) throw thrown;
    // The same state will come as a snapshot, and be reported then.
    return { ...header, revision: undefined };
  }
}
