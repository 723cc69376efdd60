/**
 * A patch is a tree that follows the changed containers. Each node is a flat array, so a patch is
 * nested no deeper than the value that it makes.
 *
 * | node | meaning |
 * | --- | --- |
 * | `[REPLACE, value]` | this value |
 * | `[ENTRIES, order, key, patch, ...]` | edit a map; a `null` patch removes its key; `order` is `null`, or a patch of the array of keys |
 * | `[ITEMS, size, index, patch, ...]` | edit a list in place; `size` is `null` if it stays |
 * | `[RUNS, null, from, count or patch, ...]` | rebuild a list from runs of its old items and from patched ones; `from` is -1 for a new item |
 * | `[MEMBERS, null, member, isIn, ...]` | edit an unordered Immutable Set |
 * | `[SPLICE, middle, head, tail]` | keep so many characters or bytes at each end, with these between |
 * | `[RESET, value]` | this value, sharing with the old one what is equal |
 * | `[FROM, keys]`, `[FROM, keys, null, patch]` | what the old root has at that path, perhaps patched |
 * | `[FILL, value, null, patch]` | this value, patched, to put in the parts that come `FROM` the old root |
 *
 * `diff` makes the first five. One `FROM` or `FILL` node in several places makes one value.
 */
export type Patch = readonly [op: number, head: unknown, ...pairs: unknown[]];

export const REPLACE = 0;
export const ENTRIES = 1;
export const ITEMS = 2;
export const RUNS = 3;
export const MEMBERS = 4;
export const SPLICE = 5;
export const RESET = 6;
export const FROM = 7;
export const FILL = 8;
