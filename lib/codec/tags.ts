/**
 * The text is JSON. A value that JSON lacks becomes `{ "~": [tag, ...parts] }`, and so does a plain
 * object that has the key `~` itself, so users' data is never taken for a tag.
 */
export const TAG_KEY = '~';

/**
 * | tag | parts |
 * | --- | --- |
 * | `undefined` | none |
 * | `number`, `bigint` | its text |
 * | `Date` | its time, or its ISO text |
 * | `RegExp` | source, flags |
 * | `bytes` | class name, base64 |
 * | `Error` | fields |
 * | `object`, `bare` (no prototype), `nativeMap`, `Map`, `OrderedMap` | key, value, key, value... |
 * | `nativeSet`, `List`, `Set`, `OrderedSet`, `Stack` | items |
 * | `Record`, `class` | registered name, data |
 * | `parts`, `part` | values; the index of one of those: see `repeats.ts` |
 */
export type Tagged = { [TAG_KEY]: [tag: string, ...parts: unknown[]] };
