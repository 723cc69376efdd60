/**
 * Synchronous start-up: a blocking request with which a page gets its name, its parameters or
 * main's state before its first render. It is the library's only synchronous exchange.
 *
 * The request changes nothing in main. So a transport that cannot reply synchronously may drop it,
 * and the page then gets the state asynchronously after it joins.
 */
import { decode } from '../codec/decode.js';
import type { Folding } from '../codec/shared-references.js';
import { expansionLimits } from './message-encoding.js';
import type { Limits } from './limits.js';
import { START_UP_PREFIX, type Transport } from './transports/transport.js';
import type { PartialView, UnsendableSlice } from './protocol.js';

export interface StartUpRequest {
  /** The name that the page will ask for when it joins. */
  name?: string;
  wantsParams?: boolean;
  /** The replicated state to fetch. `part` and `filter` are as in the replica's `open` message. */
  state?: { name: string; part?: string[]; filter?: string };
}

/** The first line of a reply, as JSON. The second line holds the encoded `StartUpValues`. */
export interface StartUpReplyHeader {
  name: string;
  limits: Limits;
  /** The revision of the requested state. Not set if main does not have that state. */
  revision?: number;
}

interface StartUpValues {
  params?: unknown;
  state?: unknown;
  partial?: PartialView;
  unsendable?: UnsendableSlice[];
}

export type StartUpReply = StartUpReplyHeader & StartUpValues;

export const readStartUpRequest = (frame: string): StartUpRequest =>
  JSON.parse(frame.slice(START_UP_PREFIX.length));

export const writeStartUpReply = (header: StartUpReplyHeader, value = ''): string =>
  `${JSON.stringify(header)}\n${value}`;

/**
 * Returns `undefined` if the transport cannot reply synchronously, or if main would refuse the
 * page. The reason for a refusal is reported when the page tries to join.
 */
export function requestStartUp(
  transport: Transport,
  request: StartUpRequest,
  folding?: Folding,
): StartUpReply | undefined {
  const text: unknown = transport.send(START_UP_PREFIX + JSON.stringify(request));
  if (typeof text !== 'string') return undefined;
  const end = text.indexOf('\n');
  const header = JSON.parse(text.slice(0, end)) as StartUpReplyHeader;
  if (end === text.length - 1) return header;
  try {
    const { depth, values } = expansionLimits(header.limits, 'main');
    return { ...header, ...(decode(text.slice(end + 1), depth, values, folding) as StartUpValues) };
  } catch (thrown) {
    if (request.wantsParams) throw thrown;
    // The state cannot be decoded. It will arrive again as a snapshot, and the error is reported
    // then.
    return { ...header, revision: undefined };
  }
}
