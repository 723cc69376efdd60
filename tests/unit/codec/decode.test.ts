import fc from 'fast-check';
import { decode } from '../../../lib/codec/decode';
import { encode } from '../../../lib/codec/encode';
import { AWKWARD_KEYS, runs, value } from '../../support/arbitraries';
import { thrownBy, watchPrototypes } from '../../support/same';

const tagged = (...parts) => JSON.stringify({ '~': parts });

test.each([
  ['{"~":"Map"}', 'a tag is malformed'],
  [tagged(), 'undefined is not a known tag'],
  [tagged('constructor'), '"constructor" is not a known tag'],
  [tagged('bytes', 'Function', ''), 'no binary type "Function"'],
  [tagged('class', 'Unknown', {}), 'has not called registerType() for "Unknown"'],
  [tagged('class', '__proto__', {}), 'has not called registerType() for "__proto__"'],
])('%s is rejected', (text, message) => expect(() => decode(text, 256)).toThrow(message));

test.each([[['Error']], [['class', 'Point']], [['Record', 'Row']], [['Record', 'Unknown']]])(
  'the fields of %j must be an object: text or bytes would give a field for each character',
  (head) => {
    for (const fields of ['text', { '~': ['bytes', 'Uint8Array', 'AAAA'] }]) {
      expect(() => decode(tagged(...head, fields), 256)).toThrow('a tag is malformed');
    }
  },
);

test.each([
  ['[', ']'],
  ['{"a":', '}'],
  ['{"~":["List",', ']}'],
])('%s nested past the limit is rejected', (open, close) => {
  const text = `${open.repeat(2000)}1${close.repeat(2000)}`;
  expect(thrownBy(() => decode(text, 256)).code).toBe('LIMIT_EXCEEDED');
});

describe('malformed text throws an error or gives data, and never touches a prototype', () => {
  function expectHarmless(texts) {
    const expectClean = watchPrototypes();
    const property = fc.property(texts, (text) => {
      let result;
      try {
        result = decode(text, 256);
      } catch (error) {
        return typeof error.message === 'string';
      }
      return typeof result !== 'function' && !(Object.getPrototypeOf(result ?? 0) ?? {}).polluted;
    });
    fc.assert(property, runs(1500));
    expectClean();
  }

  test('tags with random parts', () => {
    const name = fc.constantFrom(
      ...['Map', 'OrderedMap', 'nativeMap', 'object', 'bare', 'Set', 'List', 'OrderedSet', 'Stack'],
      ...['nativeSet', 'number', 'bigint', 'Date', 'RegExp', 'bytes', 'Error', 'Record', 'class'],
    );
    const word = fc.constantFrom(...AWKWARD_KEYS, 'polluted', 'Row', 'Point', 'Uint8Array', 'name');
    const { json } = fc.letrec((tie) => ({
      json: fc.oneof(
        { maxDepth: 3 },
        fc.oneof(word, fc.constantFrom(null, 1e9, { polluted: true })),
        fc.array(fc.tuple(word, tie('json')), { maxLength: 3 }).map(Object.fromEntries),
        fc
          .tuple(name, fc.array(tie('json'), { maxLength: 4 }))
          .map(([tag, parts]) => ({ '~': [tag, ...parts] })),
      ),
    }));
    expectHarmless(json.map((parsed) => JSON.stringify(parsed)));
  });

  test('good text with one token replaced', () => {
    const token = fc.constantFrom('"__proto__"', '{"polluted":1}', '"~"', 'null', '[]', '');
    expectHarmless(
      fc.tuple(value, fc.nat(), token).map(([sent, at, other]) => {
        const tokens = encode(sent, 256).split(/([[\]{}:,])/);
        tokens[at % tokens.length] = other;
        return tokens.join('');
      }),
    );
  });
});
