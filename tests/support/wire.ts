/** For tests that look at frames, or write their own. */
import { connect } from 'electron-redux-comm';
import { readFrame } from '../../lib/link/frames';

export const envelope = (header, body = '') => `${JSON.stringify(header)}\n${body}\n`;

/** The envelopes of some frames, each with its parsed `messages`. */
export function envelopesOf(frames) {
  const envelopes = [];
  for (const frame of frames) {
    readFrame(frame, (header, body) =>
      envelopes.push({
        ...JSON.parse(header),
        // Parsed lazily, because the body may be malformed.
        get messages() {
          return body ? JSON.parse(body) : [];
        },
      }),
    );
  }
  return envelopes;
}

/**
 * A connection that records its outgoing frames. `takeSent` returns their messages and clears them.
 */
export function tapped(network) {
  const { send, listen } = network.transport();
  const frames = [];
  const transport = { listen, send: (frame) => frames.push(frame) && send(frame) };
  const takeSent = () => envelopesOf(frames.splice(0)).flatMap(({ messages }) => messages);
  return { connection: connect({ transport }), frames, takeSent };
}

/** A page that bypasses the library. It joins as if it had a store, and can then send any frame. */
export function rawPage(network, name) {
  const transport = network.transport();
  const frames = [];
  transport.listen((frame) => frames.push(frame));
  transport.send(envelope({ kind: 'hello', attempt: 1, name, store: { serial: 1 } }));
  return {
    transport,
    frames,
    send: transport.send,
    received: (kind) => envelopesOf(frames).filter((each) => each.kind === kind),
    /** Sends messages to a window, by name for a Global Action and by id otherwise. */
    post(topic, target, ...messages) {
      const to = [topic === 'action' ? target : network.router.find(target).peer.id];
      transport.send(envelope({ kind: 'send', topic, to }, JSON.stringify(messages)));
    },
  };
}
