/** Parsing values that are pasted from chats, documents, code and traces. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { validateFilter } from 'electron-redux-comm/filter';
import { Map as ImmutableMap } from 'immutable';
import { parseLiteral } from '../../../debugger/model/parse-literal';

const FENCE = '```';

test.each([
  ['a Markdown fence', `${FENCE}ts\n{ type: 'A' }\n${FENCE}`, { type: 'A' }],
  ['curly quotes', '{ “type”: ‘it’s’ }', { type: 'it’s' }],
  ['curly quotes in a string', `{ type: '“A”' }`, { type: '“A”' }],
  ['a zero-width space between words', "{\u200b type: 'A' }\u200b", { type: 'A' }],
  ['undefined', "{ type: 'A', payload: undefined }", { type: 'A', payload: undefined }],
  [
    'the code around it',
    "import { makeGlobalAction } from 'x';\ndispatch(makeGlobalAction({ type: 'A' }, 'desk'));",
    { type: 'A' },
  ],
  [
    'values from a trace',
    '{"type":"A","at":{"~":["Date",5]},"map":{"~":["Map","k",1]}}',
    { type: 'A', at: new Date(5), map: ImmutableMap({ k: 1 }) },
  ],
])('an action with %s is read', (_, text, value) => {
  expect(parseLiteral(text, 'action')).toEqual({ value });
});

test.each([
  ['a zero-width space in a string', "{\n type: 'A\u200b' }", 2, 'U+200B'],
  ['no outer braces', "type: 'A', payload: 1", 1, 'outer braces are missing'],
  ['a variable, inside a fence', `${FENCE}\n{ type: SAVED }\n${FENCE}`, 2, 'SAVED'],
  ['an unknown tag', '{"type":"A","at":{"~":["Data",5]}}', undefined, 'not a known tag'],
])('for an action with %s, the error names the cause', (_, text, line, words) => {
  expect(parseLiteral(text, 'action').fault).toEqual({
    line,
    message: expect.stringContaining(words),
  });
});

test('each example in docs/filters.md parses unchanged', () => {
  const manual = readFileSync(join(__dirname, '../../../docs/filters.md'), 'utf8');
  const examples = manual
    .match(/```ts\n[^]*?```/g)
    .filter((code) => /filter\w* ?[:=(]/i.test(code));
  expect(examples.length).toBeGreaterThan(1);
  for (const example of examples) {
    const { value, fault } = parseLiteral(example);
    expect([example, fault]).toEqual([example, undefined]);
    validateFilter(value);
  }
});
