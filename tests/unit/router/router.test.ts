import { CommError } from 'electron-redux-comm';
import { createRouter } from '../../../lib/router/router';
import { envelope, envelopesOf } from '../../support/wire';

const PING = envelope({ kind: 'send', topic: 'action', to: ['a'] }, '["ping"]');

/** Opens a port and joins. `received` returns the envelopes since its last call. */
function load(router, name, port = {}) {
  const frames = [];
  const session = router.open({
    place: {},
    send: (frame) => frames.push(frame),
    admit() {},
    ...port,
  });
  session.receive(envelope({ kind: 'hello', attempt: 1, name, store: { serial: 1 } }));
  return { ...session, received: () => envelopesOf(frames.splice(0)) };
}

const kindsOf = (page) => page.received().map(({ kind }) => kind);

test('a page that is not admitted gets the reason, and can neither send nor receive', () => {
  const router = createRouter({ onError() {} });
  const a = load(router, 'a');
  a.received();
  const admit = () => {
    throw new CommError('NOT_ALLOWED', 'no');
  };
  const stranger = load(router, 'b', { admit });
  stranger.receive(PING);
  load(router, 'c');
  expect(stranger.received()).toMatchObject([{ kind: 'refused', error: { code: 'NOT_ALLOWED' } }]);
  expect(kindsOf(a)).toEqual(['peers']);
});

test('a body is passed on unparsed', () => {
  const router = createRouter({});
  const frames = [];
  load(router, 'a', { send: (frame) => frames.push(frame) });
  load(router, 'b').receive(envelope({ kind: 'send', topic: 'action', to: ['a'] }, 'not JSON'));
  expect(frames.at(-1)).toContain('\nnot JSON\n');
});

test('a page whose session was closed is asked to join again, and can', () => {
  const router = createRouter({});
  const a = load(router, 'a');
  a.close();
  expect([kindsOf(a).at(-1), router.find('a')]).toEqual(['restart', undefined]);
  a.receive(envelope({ kind: 'hello', attempt: 2, name: 'a' }));
  expect(kindsOf(a)).toEqual(['welcome', 'peers']);
});

test('rename() gives a page the new default name of its port', () => {
  const router = createRouter({});
  let name = 'first';
  const page = load(router, undefined, { defaultName: () => name });
  name = 'second';
  page.rename();
  expect(router.members()).toMatchObject([{ peer: { id: 1, name: 'second' } }]);
});

test('a port whose send throws is reported, and does not affect other ports', async () => {
  const onError = jest.fn();
  const router = createRouter({ onError });
  let isBroken = false;
  load(router, 'broken', { send: () => isBroken && JSON.parse('') });
  isBroken = true;
  const a = load(router, 'a');
  await Promise.resolve();
  expect(kindsOf(a)).toEqual(['welcome', 'peers']);
  expect(onError.mock.calls).toMatchObject([[{ code: 'DISPATCH_FAILED' }]]);
});

test('with the smallest backpressure limit, a member recovers without overflowing again', () => {
  const router = createRouter({ limits: { backlogBytes: 1 }, onError() {} });
  const a = load(router, 'a');
  a.receive(PING);
  const rounds = [];
  for (let received; (received = a.received()).length > 0 && rounds.length < 9;) {
    rounds.push(received.map(({ kind }) => kind).join());
    a.receive(envelope({ kind: 'ack', upTo: received.at(-1).upTo }));
  }
  expect(rounds).toEqual(['welcome,peers,ping', 'peers,error,gap,ping']);
});

test.each([
  { holdMs: 0 },
  { holdBytes: 1.5 },
  { messageBytes: Infinity },
  { depth: 1001 },
  { deep: 1 },
])('the limits %o are refused', (limits) => {
  expect(() => createRouter({ limits })).toThrow(
    expect.objectContaining({ code: 'INVALID_OPTION' }),
  );
});
