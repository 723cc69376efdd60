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
 */
export type Patch = readonly [op: number, head: unknown, ...pairs: unknown[]];

export const REPLACE = 0;
export const ENTRIES = 1;
export const ITEMS = 2;
export const RUNS = 3;
export const MEMBERS = 4;
