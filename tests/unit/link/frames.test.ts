import {
  truncateError,
  joinMessages,
  readFrame,
  splitMessages,
  writeEnvelope,
} from '../../../lib/link/frames';

function read(frame) {
  const parts = [];
  readFrame(frame, (header, body) => parts.push([JSON.parse(header).kind, body]));
  return parts;
}

test('a frame is split into its envelopes and bodies', () => {
  const frame =
    writeEnvelope({ kind: 'bye' }) + writeEnvelope({ kind: 'send', to: ['a\n'] }, '[1]');
  expect(read(frame)).toEqual([
    ['bye', ''],
    ['send', '[1]'],
  ]);
});

test.each(['{}', '{}\n', '{}\n[]'])('the truncated frame %j is rejected', (frame) => {
  expect(() => read(frame)).toThrow('cut short');
});

test('a body is JSON, and splits into its messages whatever they contain', () => {
  const values = [{ text: 'a,\tb\n' }, [1, [2]], ',\t'];
  const messages = values.map((value) => JSON.stringify(value));
  const body = joinMessages(messages);
  expect(JSON.parse(body)).toEqual(values);
  expect(splitMessages(body)).toEqual(messages);
});

test('an error in an envelope keeps only its string fields, truncated', () => {
  const error = { code: 'X', message: 'x'.repeat(9000), path: 7, actions: [], other: 'text' };
  expect(truncateError(error)).toEqual({ code: 'X', message: 'x'.repeat(2000) });
});
