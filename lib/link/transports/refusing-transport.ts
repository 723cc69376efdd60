import type { CommErrorPayload } from '../../errors.js';
import { writeEnvelope } from '../frames.js';
import { isStartUpRequest, type Transport } from './transport.js';

/**
 * The transport of a process that cannot reach main. It replies to each frame as the router would to
 * a page that may not join, so the app gets the reason through its usual error handling.
 */
export function refusingTransport(findReason: () => Promise<CommErrorPayload>): Transport {
  let receive: (frame: string) => void;
  let reason: Promise<CommErrorPayload> | undefined;
  const refuse = (error: CommErrorPayload): void =>
    receive(writeEnvelope({ kind: 'refused', error }));
  return {
    send: (frame) => void (isStartUpRequest(frame) || (reason ??= findReason()).then(refuse)),
    listen: (listener) => (receive = listener),
  };
}
