import { describe as inWords, suggest } from '../../../lib/values/error-text';
import {
  expect as check,
  expectOptions,
  POSITIVE,
  TEXTS,
} from '../../../lib/values/check-arguments';
import { thrownBy } from '../../support/same';

test('the error for a wrong argument names the expected and the actual value', () => {
  expect(thrownBy(() => check(['a', ''], 'types', TEXTS))).toMatchObject({
    code: 'INVALID_ARGUMENT',
    path: 'types',
    message: 'types: expected an array of non-empty strings, got an array',
  });
});

test('options may be left out, but not misspelt or mistyped', () => {
  const checking = (options) => () => expectOptions(options, 'limits', { holdMs: POSITIVE });
  expect(checking({ holdMs: undefined })).not.toThrow();
  expect(checking(null)).toThrow('limits: expected an object, got null');
  expect(checking({ holdMs: NaN })).toThrow('limits.holdMs: expected a number above 0, got NaN');
  expect(checking({ constructor: 1 })).toThrow('unknown option "constructor"');
  expect(thrownBy(checking({ holdms: 1 }))).toMatchObject({
    code: 'INVALID_OPTION',
    path: 'limits.holdms',
    message: 'limits: unknown option "holdms"; did you mean "holdMs"?',
  });
});

test('an unknown name that resembles no known name gets a list of all known names', () => {
  expect(suggest('where', ['sliceList', 'editPath'])).toBe('expected one of sliceList, editPath');
});

test('a description is short, and never shows what an object holds', () => {
  expect([{ secret: 1 }, Object.create(null), new Map(), Symbol(), 1].map(inWords)).toEqual([
    'an object',
    'an object',
    'an instance of Map',
    'a symbol',
    '1',
  ]);
  expect(inWords('x'.repeat(1000))).toHaveLength(102);
});
