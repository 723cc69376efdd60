/** Parsing the values that are typed into the debugger's editors. */
import fc from 'fast-check';
import { parseLiteral, writeFilter } from '../../../debugger/model/parse-literal';
import { runs } from '../../support/arbitraries';

const MARK = '[FILTER]';

test.each([
  ['JSON', '{"a":[1,null]}', { a: [1, null] }],
  ['bare keys, single quotes and trailing commas', "{ a: ['b',], }", { a: ['b'] }],
  ['comments', "// it's\n{ /* a: 1 */ b: true } // end", { b: true }],
  ['the marker', '{ a: { [SHAPE_FILTER_KEY]: true } }', { a: { [MARK]: true } }],
  ['the marker by its namespace', '{ [ constants.SHAPE_FILTER_KEY ] : false }', { [MARK]: false }],
  ['a computed string', "{ ['[FILTER]']: true, b: ['c'] }", { [MARK]: true, b: ['c'] }],
  ['the marker in a string', `{ a: '[SHAPE_FILTER_KEY]: 1:' }`, { a: '[SHAPE_FILTER_KEY]: 1:' }],
  ['the marker as a quoted key', `{ "[SHAPE_FILTER_KEY]": 1, }`, { '[SHAPE_FILTER_KEY]': 1 }],
  [
    'the marker after a quote in a comment',
    "{ // don't\n[SHAPE_FILTER_KEY]: true }",
    { [MARK]: true },
  ],
  [
    'comment slashes in a string',
    "{ a: 'x//y', [SHAPE_FILTER_KEY]: true }",
    { a: 'x//y', [MARK]: true },
  ],
  ['numbers as keys', '{ 7: true, a1: [10] }', { 7: true, a1: [10] }],
  ['a plain template', '{ a: `it\'s "b"` }', { a: 'it\'s "b"' }],
  ['a declaration', '/** Why. */\nexport const f: StateFilter = { a: true };\n', { a: true }],
  ['an option', 'stateFilter: { a: true }, // why', { a: true }],
  ['assertions', "{ a: ['b'] as const } as const satisfies StateFilter;", { a: ['b'] }],
])('parseLiteral reads %s', (_name, text, value) => {
  expect(parseLiteral(text)).toEqual({ value });
});

test.each([
  ['a variable', '{\n  a: [authorId],\n}', 2, '"authorId" is not a value'],
  ['a variable that starts like a keyword', '{ a: total }', 1, '"total" is not a value'],
  ['a missing comma', '{\n  a: true\n  bee: true\n}', 3, 'Unexpected "bee". Is a comma missing'],
  ['an open bracket', '{\n  a: {\n}\n\n', 3, 'It ends too soon'],
  ['an open quote', "{\n  a: 'b,\n}", 2, 'A quote is not closed'],
  ['a spread', 'const f =\n{ [SHAPE_FILTER_KEY]: true,\n ...rest }', 3, 'Unexpected "..."'],
  ['a rule without its braces', 'App: { a: true }', 1, 'Unexpected "App"'],
])('parseLiteral reports the line of %s', (_name, text, line, message) => {
  expect(parseLiteral(text)).toEqual({
    fault: { line, message: expect.stringContaining(message) },
  });
});

test.each([
  '{ a: (globalThis.ran = true) }',
  '{ a: `${globalThis.ran = true}` }',
  'globalThis.ran = 1',
])('parseLiteral does not evaluate %s', (text) => {
  expect(parseLiteral(text)).toHaveProperty('fault');
  expect(globalThis).not.toHaveProperty('ran');
});

test('__proto__ is a key like any other', () => {
  const { value } = parseLiteral('{ __proto__: { a: true } }');
  expect(Object.entries(value)).toEqual([['__proto__', { a: true }]]);
});

test('what writeFilter writes is read back the same', () => {
  const pieces = [
    "'",
    '"',
    '`',
    '//',
    '/*',
    '\\',
    '\n',
    '[SHAPE_FILTER_KEY]',
    ':',
    '1',
    ' as const',
    '};',
    MARK,
  ];
  const text = fc.string({ unit: fc.constantFrom('a', ...pieces), maxLength: 4 });
  const { filter } = fc.letrec((tie) => ({
    filter: fc.dictionary(
      text,
      fc.oneof(
        { maxDepth: 3 },
        fc.boolean(),
        text,
        fc.array(fc.oneof(text, fc.nat())),
        tie('filter'),
      ),
      { maxKeys: 4 },
    ),
  }));
  fc.assert(
    fc.property(filter, (value) => {
      expect(parseLiteral(writeFilter(value))).toEqual({ value });
    }),
    runs(300),
  );
});
