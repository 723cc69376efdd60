/**
 * The encoded text is JSON. A value that JSON cannot represent is written as a tag:
 * `{ "~": [tag, ...parts] }`. A plain object that has its own `~` key is written as a tag too, so
 * the app's data is never mistaken for one.
 */
export const TAG_KEY = '~';

/**
 * | tag | parts |
 * | --- | --- |
 * | `undefined` | none |
 * | `number`, `bigint` | its text |
 * | `Date` | its timestamp, or its ISO string |
 * | `RegExp` | source, flags |
 * | `bytes` | class name, base64 |
 * | `Error` | fields |
 * | `object`, `bare` (no prototype), `nativeMap`, `Map`, `OrderedMap` | key, value, key, value... |
 * | `nativeSet`, `List`, `Set`, `OrderedSet`, `Stack` | items |
 * | `Record`, `class` | registered name, data |
 * | `parts` | the shared values, then the whole value: see shared-references.ts |
 * | `part` | the index of a shared value |
 * | `undo-steps` | key, value, key, value... of a history whose steps are patches: see `Folding` |
 */
export type Tagged = { [TAG_KEY]: [tag: string, ...parts: unknown[]] };

export const FOLDED_TAG = 'undo-steps';
