import { TAG_KEY } from '../../../lib/codec/tags';
import { embed, readBody, UndecodableMessage } from '../../../lib/link/message-encoding';
import { writeStateMessage } from '../../../lib/link/state-encoding';
import { joinMessages } from '../../../lib/link/frames';
import { DEFAULT_LIMITS, MiB } from '../../../lib/link/limits';

const read = (body) => readBody('action', body, DEFAULT_LIMITS);

test('an undecodable message keeps its text, and does not affect the other messages', () => {
  const bad = JSON.stringify({ type: 'B', payload: { [TAG_KEY]: ['nonsense'] } });
  const messages = read(joinMessages(['{"type":"A"}', bad, '{"type":"C"}']));
  expect(messages).toMatchObject([
    { type: 'A' },
    { text: bad, json: { type: 'B' } },
    { type: 'C' },
  ]);
  expect(messages[1]).toBeInstanceOf(UndecodableMessage);
});

test('megabytes of brackets are refused before they are parsed, unless they are in a string', () => {
  expect(() => read('['.repeat(2 * MiB))).toThrow(
    expect.objectContaining({ code: 'LIMIT_EXCEEDED' }),
  );
  const text = `\\"${'['.repeat(2 * MiB)}`;
  expect(read(JSON.stringify([text]))).toEqual([text]);
});

test('a body must be a list', () => {
  expect(() => read('{"length":1}')).toThrow('not a list');
});

test('an error in a patch names the path in the state', () => {
  const state = { App: { callback() {} } };
  const write = () =>
    writeStateMessage('subscription', { patch: [0, state.App] }, state, DEFAULT_LIMITS);
  expect(write).toThrow(expect.objectContaining({ path: 'App.callback' }));
});

test('an already encoded value is embedded unchanged', () => {
  expect(embed({ kind: 'action' }, 'action', '{"n":1}')).toBe('{"kind":"action","action":{"n":1}}');
});
