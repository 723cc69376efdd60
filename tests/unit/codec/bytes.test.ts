import { Buffer } from 'node:buffer';
import { CHUNK } from '../../../lib/codec/base64';
import { decode } from '../../../lib/codec/decode';
import { encode, encodeFields } from '../../../lib/codec/encode';

const bytesOf = (size) => Uint8Array.from({ length: size }, (_, at) => at * 7 + size);
const tagOf = (bytes) => ({ '~': ['bytes', 'Uint8Array', Buffer.from(bytes).toString('base64')] });

describe.each([
  ["with Node's Buffer", true],
  ['in a page, which has no Buffer', false],
])('%s', (_, hasBuffer) => {
  beforeEach(() => void (globalThis.Buffer = hasBuffer ? Buffer : undefined));
  afterEach(() => void (globalThis.Buffer = Buffer));

  test.each([0, 1, 2, CHUNK - 1, CHUNK, CHUNK + 1, CHUNK + 2, 3 * CHUNK])(
    '%d bytes are written as plain base64, and are read back',
    (size) => {
      const text = encode(bytesOf(size), 9);
      expect(text).toBe(JSON.stringify(tagOf(bytesOf(size))));
      expect(decode(text, 9)).toEqual(bytesOf(size));
    },
  );

  test.each([
    'A',
    'AAA',
    'AA!A',
    '!!!!',
    '=',
    'AA==AAAA',
    'AAA\u0141',
    'AA-A',
    'AA_A',
    'AA A',
    'AAAA    ',
    '====',
    0,
  ])('the base64 %j is rejected', (base64) => {
    const text = JSON.stringify({ '~': ['bytes', 'Uint8Array', base64] });
    expect(() => decode(text, 9)).toThrow('base64 is malformed');
  });
});

test('large binary values survive beside shared references and strings that look like a bytes tag', () => {
  const [a, b] = [bytesOf(CHUNK + 1), bytesOf(CHUNK + 2)];
  const lookalike = { '~': ['bytes', 'Uint8Array', 0] };
  const value = { b, list: [a, JSON.stringify(lookalike), lookalike, a], '{"~': lookalike['~'] };
  const text = encodeFields({ value }, { depth: 9, values: 1e6 });
  expect(decode(text, 9, 1e6).value).toEqual(value);
});

test('a sender cannot make the receiver allocate one large value twice', () => {
  const text = JSON.stringify([tagOf(bytesOf(CHUNK + 1)), { '~': ['bytes', 'Uint8Array', 0] }]);
  expect(() => decode(text, 9)).toThrow('base64 is malformed');
});
