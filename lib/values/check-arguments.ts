/**
 * Validates the app's arguments and options. Each error names the expected and the actual value.
 */
import { CommError, type ErrorCode } from '../errors.js';
import { describe, suggest } from './error-text.js';
import { isPlainObject, type PlainObject } from './container-kinds.js';

/** A requirement on a value: its description for the error message, and the test for it. */
export type Expectation = readonly [description: string, test: (value: unknown) => boolean];

export const isText = (value: unknown): value is string => typeof value === 'string' && !!value;

export const TEXT: Expectation = ['a non-empty string', isText];
export const TEXTS: Expectation = [
  'an array of non-empty strings',
  (value) => Array.isArray(value) && value.every(isText),
];
export const ANYTHING: Expectation = ['any value', () => true];
export const SIGNAL: Expectation = [
  'an AbortSignal',
  (value) => typeof (value as AbortSignal | null)?.aborted === 'boolean',
];
export const BOOLEAN: Expectation = ['true or false', (value) => typeof value === 'boolean'];
export const FUNCTION: Expectation = ['a function', (value) => typeof value === 'function'];
export const OBJECT: Expectation = ['an object', isPlainObject];
export const ARRAY: Expectation = ['an array', Array.isArray];
export const POSITIVE: Expectation = [
  'a number above 0',
  (value) => typeof value === 'number' && value > 0,
];

export const wholeNumberUpTo = (max: number): Expectation => [
  `a whole number from 1 to ${max}`,
  (value) => Number.isInteger(value) && (value as number) > 0 && (value as number) <= max,
];

/** Throws a `CommError` unless the value meets the expectation. `path` names it in the message. */
export function expect(
  value: unknown,
  path: string,
  [description, test]: Expectation,
  code: ErrorCode = 'INVALID_ARGUMENT',
): void {
  if (test(value)) return;
  throw new CommError(code, `${path}: expected ${description}, got ${describe(value)}`, { path });
}

/**
 * Validates an options object. Every option is optional, and one that is not in `fields` throws.
 */
export function expectOptions(
  options: unknown,
  path: string,
  fields: Record<string, Expectation>,
): void {
  expect(options, path, OBJECT, 'INVALID_OPTION');
  for (const [name, value] of Object.entries(options as PlainObject)) {
    if (!Object.hasOwn(fields, name)) {
      const message = `${path}: unknown option "${name}"; ${suggest(name, Object.keys(fields))}`;
      throw new CommError('INVALID_OPTION', message, { path: `${path}.${name}` });
    }
    if (value !== undefined) expect(value, `${path}.${name}`, fields[name]!, 'INVALID_OPTION');
  }
}
