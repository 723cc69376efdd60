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
        // Only when asked for, since the body may be junk.
        get messages() {
          return body ? JSON.parse(body) : [];
        },
      }),
    );
  }
  return envelopes;
}

/** A connection whose outgoing frames are kept. `takeSent` gives their messages, and forgets them. */
export function tapped(network) {
  const { send, listen } = network.transport();
  const frames = [];
  const transport = { listen, send: (frame) => frames.push(frame) && send(frame) };
  const takeSent = () => envelopesOf(frames.splice(0)).flatMap(({ messages }) => messages);
  return { connection: connect({ transport }), frames, takeSent };
}

/** A page that does without the library: it says hello, as if it had a store, and then anything. */
export function rawPage(network, name) {
  const transport = network.transport();
  const frames = [];
  transport.listen((frame) => frames.push(frame));
  transport.send(envelope({ kind: 'hello', attempt: 1, name, store: { serial: 1 } }));
  return {
    transport,
    send: transport.send,
    received: (kind) => envelopesOf(frames).filter((each) => each.kind === kind),
    /** Sends messages to a window, by name for a Global Action and by id otherwise. */
    post(topic, target, ...messages) {
      const to = [topic === 'action' ? target : network.router.find(target).peer.id];
      transport.send(envelope({ kind: 'send', topic, to }, JSON.stringify(messages)));
    },
  };
}
