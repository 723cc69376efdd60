/** Runs a Standard Schema (https://standardschema.dev), such as one from Zod, Valibot or ArkType. */
import { CommError } from '../errors.js';
import type { Expectation } from './check-arguments.js';
import { isObject } from './container-kinds.js';
import { formatPath, shorten } from './error-text.js';

/** A Standard Schema whose output is an `Output`. Only the fields that the library uses are listed. */
export interface Schema<Output = unknown> {
  /** The interface that all validators share. */
  readonly '~standard': {
    /** Checks a value. It must not return a promise. */
    readonly validate: (value: unknown) => unknown;
    /** The schema's types. They do not exist at run time. */
    readonly types?:
      | {
          /** The type of a value that has passed. */
          readonly output: Output;
        }
      | undefined;
  };
}

interface Issue {
  message: string;
  path?: readonly (PropertyKey | { key: PropertyKey })[];
  /** Zod's own fields. */
  code?: unknown;
  keys?: unknown;
}

/** The schema's output, or else the path of the first wrong value and what is wrong with it. */
export type Validation = { output: unknown } | { path: string; reason: string };

export const SCHEMA: Expectation = [
  'a Standard Schema, such as one from Zod, Valibot or ArkType',
  (value) => typeof (value as Schema | undefined)?.['~standard']?.validate === 'function',
];

/** A value that a schema has rejected. */
export interface Rejection {
  keys: unknown[];
  reason: string;
}

/**
 * @param option names the schema in an error.
 * @throws CommError `INVALID_OPTION` if the schema is asynchronous. Whatever the schema throws.
 */
function run(
  schema: Schema,
  value: unknown,
  option: string,
): { value?: unknown; issues?: readonly Issue[] } {
  const result = schema['~standard'].validate(value) as ReturnType<typeof run> &
    Partial<PromiseLike<unknown>>;
  if (typeof result.then !== 'function') return result;
  // Otherwise a page could cause an unhandled rejection.
  result.then(undefined, () => {});
  const message = `${option}: the schema returned a promise. It must be synchronous, and must not throw`;
  throw new CommError('INVALID_OPTION', message, { path: option });
}

const toRejection = ({ message = 'invalid', path = [] }: Partial<Issue> = {}): Rejection => ({
  keys: Array.from(path, (step) => (isObject(step) ? step.key : step)),
  reason: shorten(message),
});

/** @param root is the value's name, with which the path of a wrong value starts. */
export function validate(schema: Schema, value: unknown, root: string, option: string): Validation {
  const result = run(schema, value, option);
  if (!result.issues) return { output: result.value };
  const { keys, reason } = toRejection(result.issues[0]);
  return { path: shorten(formatPath([root, ...keys])), reason };
}

export const findRejections = (schema: Schema, value: unknown, option: string): Rejection[] =>
  Array.from(run(schema, value, option).issues ?? []).flatMap(toRejections);

/** Zod blames an object for its unknown keys, whereas other validators blame each key. */
function toRejections(issue: Issue | undefined): Rejection[] {
  const rejection = toRejection(issue);
  if (issue?.code !== 'unrecognized_keys' || !Array.isArray(issue.keys)) return [rejection];
  return issue.keys.map((key) => ({ keys: [...rejection.keys, key], reason: 'Unrecognized key' }));
}
