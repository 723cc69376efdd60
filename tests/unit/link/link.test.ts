import { writeEnvelope } from '../../../lib/link/frames';
import { DEFAULT_LIMITS } from '../../../lib/link/limits';
import { createLink } from '../../../lib/link/link';
import { envelopesOf } from '../../support/wire';

/** A link whose router is the test. `sent` flushes, and gives the envelopes since the last call. */
function start(plug = {}) {
  const frames = [];
  let receive;
  const link = createLink({
    send: (frame) => frames.push(frame),
    listen: (listener) => (receive = listener),
  });
  const tell = (envelope, body) => receive(writeEnvelope(envelope, body));
  const sent = () => {
    link.flush();
    return envelopesOf(frames.splice(0));
  };
  const welcome = (attempt) => {
    tell({ kind: 'welcome', attempt, id: attempt, limits: DEFAULT_LIMITS });
    tell({ kind: 'peers', peers: [{ id: attempt, name: 'a' }] });
  };
  const unplug = link.plug(plug);
  sent();
  welcome(1);
  return { link, tell, sent, welcome, unplug };
}

const from = { id: 9, name: 'b' };

test('neighbours with one address and topic share an envelope, and nothing is reordered', () => {
  const { link, sent } = start();
  ['x', 'x', 'y', 'x'].forEach((name, n) => link.send([name], 'action', n));
  expect(sent()).toMatchObject([
    { to: ['x'], messages: [0, 1] },
    { to: ['y'], messages: [2] },
    { to: ['x'], messages: [3] },
  ]);
});

test('what beforeFlush posts goes ahead of what was waiting', () => {
  const { link, sent } = start();
  link.plug({ beforeFlush: () => link.send([9], 'subscription', 'patch') });
  link.send(['b'], 'action', 'action');
  expect(sent().flatMap(({ messages }) => messages)).toEqual(['patch', 'action']);
});

test('a ping is answered after what came before it has been turned away', () => {
  const { tell, sent } = start();
  tell({ kind: 'deliver', topic: 'action', from }, '[{"type":"X"}]');
  tell({ kind: 'ping', upTo: 5 });
  expect(sent()).toMatchObject([
    { kind: 'return', to: 9, error: { code: 'PEER_GONE' }, messages: [{ type: 'X' }] },
    { kind: 'ack', upTo: 5 },
  ]);
});

test('after a restart it says hello again, and takes nothing that was for the last attempt', () => {
  const receive = jest.fn();
  const { link, tell, sent, welcome } = start({ action: { receive } });
  tell({ kind: 'restart' });
  expect([link.peers, sent()]).toMatchObject([[], [{ kind: 'hello', attempt: 2 }]]);

  welcome(1);
  tell({ kind: 'refused', attempt: 1, error: { code: 'NAME_TAKEN' } });
  tell({ kind: 'deliver', topic: 'action', from }, '["old"]');
  welcome(2);
  tell({ kind: 'deliver', topic: 'action', from }, '["new"]');
  expect(receive.mock.calls).toEqual([[['new'], from]]);
});

test('it leaves only when nothing is plugged in, and joins again when it is used', () => {
  const { link, sent, unplug } = start();
  link.leaveIfIdle();
  expect(sent()).toEqual([]);
  unplug();
  link.leaveIfIdle();
  link.send(['b'], 'action', 1);
  expect(sent().map(({ kind }) => kind)).toEqual(['bye', 'hello', 'send']);
});

test('a plug that throws is reported, and stops no other', async () => {
  const { link, tell } = start({ gap: () => JSON.parse('') });
  const [gap, onError] = [jest.fn(), jest.fn()];
  link.plug({ messagesDropped: gap });
  link.onError = onError;
  tell({ kind: 'gap', peer: 9 });
  await Promise.resolve();
  expect(gap).toHaveBeenCalledWith(9);
  expect(onError.mock.calls).toMatchObject([[{ code: 'DISPATCH_FAILED' }]]);
});
