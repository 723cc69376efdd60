import { writeEnvelope } from '../../../lib/link/frames';
import { DEFAULT_LIMITS } from '../../../lib/link/limits';
import { createLink } from '../../../lib/link/link';
import { envelopesOf } from '../../support/wire';

/** A link for which the test plays the router. `sent` flushes, and returns the new envelopes. */
function start(handlers = {}) {
  const frames = [];
  let receive;
  const link = createLink({
    send: (frame) => frames.push(frame),
    listen: (listener) => (receive = listener),
  });
  const fromRouter = (envelope, body) => receive(writeEnvelope(envelope, body));
  const sent = () => {
    link.flush();
    return envelopesOf(frames.splice(0));
  };
  const welcome = (attempt) => {
    fromRouter({ kind: 'welcome', attempt, id: attempt, limits: DEFAULT_LIMITS });
    fromRouter({ kind: 'peers', peers: [{ id: attempt, name: 'a' }] });
  };
  const unplug = link.plug(handlers);
  sent();
  welcome(1);
  return { link, fromRouter, sent, welcome, unplug };
}

const from = { id: 9, name: 'b' };

test('consecutive messages with the same address and topic share an envelope, and nothing is reordered', () => {
  const { link, sent } = start();
  ['x', 'x', 'y', 'x'].forEach((name, n) => link.send([name], 'action', n));
  expect(sent()).toMatchObject([
    { to: ['x'], messages: [0, 1] },
    { to: ['y'], messages: [2] },
    { to: ['x'], messages: [3] },
  ]);
});

test('messages posted in beforeFlush are sent before those already queued', () => {
  const { link, sent } = start();
  link.plug({ beforeFlush: () => link.send([9], 'subscription', 'patch') });
  link.send(['b'], 'action', 'action');
  expect(sent().flatMap(({ messages }) => messages)).toEqual(['patch', 'action']);
});

test('a ping is acknowledged only after earlier unhandled actions have been returned', () => {
  const { fromRouter, sent } = start();
  fromRouter({ kind: 'deliver', topic: 'action', from }, '[{"type":"X"}]');
  fromRouter({ kind: 'ping', upTo: 5 });
  expect(sent()).toMatchObject([
    { kind: 'return', to: 9, error: { code: 'PEER_GONE' }, messages: [{ type: 'X' }] },
    { kind: 'ack', upTo: 5 },
  ]);
});

test('after a restart the link joins again, and ignores envelopes for the previous attempt', () => {
  const receive = jest.fn();
  const { link, fromRouter, sent, welcome } = start({ action: { receive } });
  fromRouter({ kind: 'restart' });
  expect([link.peers, sent()]).toMatchObject([[], [{ kind: 'hello', attempt: 2 }]]);

  welcome(1);
  fromRouter({ kind: 'refused', attempt: 1, error: { code: 'NAME_TAKEN' } });
  fromRouter({ kind: 'deliver', topic: 'action', from }, '["old"]');
  welcome(2);
  fromRouter({ kind: 'deliver', topic: 'action', from }, '["new"]');
  expect(receive.mock.calls).toEqual([[['new'], from]]);
});

test('the link leaves only when no handlers are plugged in, and joins again when it is used', () => {
  const { link, sent, unplug } = start();
  link.leaveIfIdle();
  expect(sent()).toEqual([]);
  unplug();
  link.leaveIfIdle();
  link.send(['b'], 'action', 1);
  expect(sent().map(({ kind }) => kind)).toEqual(['bye', 'hello', 'send']);
});

test('a handler that throws is reported, and the other handlers still run', async () => {
  const { link, fromRouter } = start({ messagesDropped: () => JSON.parse('') });
  const [gap, onError] = [jest.fn(), jest.fn()];
  link.plug({ messagesDropped: gap });
  link.onError = onError;
  fromRouter({ kind: 'gap', peer: 9 });
  await Promise.resolve();
  expect(gap).toHaveBeenCalledWith(9);
  expect(onError.mock.calls).toMatchObject([[{ code: 'DISPATCH_FAILED' }]]);
});
