import { parseEnvelope } from '../../../lib/router/validate-envelope';

const parse = (json) => parseEnvelope(JSON.stringify(json));

test('unknown fields are removed from an envelope', () => {
  const hello = { kind: 'hello', attempt: 1, name: 'a' };
  expect(parse({ ...hello, id: 0, isTester: true, store: { serial: 2, more: 1 } })).toEqual({
    ...hello,
    store: { serial: 2, syncs: false },
  });
});

test.each([
  [null],
  [[]],
  [{ kind: 'welcome' }],
  [{ kind: 'hello' }],
  [{ kind: 'hello', attempt: 1, name: '*' }],
  [{ kind: 'hello', attempt: 1, name: 'x'.repeat(1025) }],
  [{ kind: 'hello', attempt: 1, store: null }],
  [{ kind: 'ack', upTo: -1 }],
  [{ kind: 'send', topic: 'constructor', to: [1] }],
  [{ kind: 'send', topic: ['call'], to: [1] }],
  [{ kind: 'send', topic: 'action', to: [1] }],
  [{ kind: 'send', topic: 'subscription', to: ['*'] }],
  [{ kind: 'send', topic: 'action', to: 'a' }],
  [{ kind: 'return', topic: 'action', to: 1, error: { code: 'X' } }],
  [{ kind: 'bye', padding: 'x'.repeat(2 ** 20) }],
])('malformed envelope %# is refused', (json) => {
  expect(() => parse(json)).toThrow('malformed');
});
