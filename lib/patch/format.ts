/**
 * The format of a patch, which is the difference between two values. Start here to read this
 * folder.
 *
 * - diff.ts makes a patch, with diff-moved-items.ts and row-similarity.ts for lists.
 * - compact-for-sending.ts makes it smaller, with reuse-existing-values.ts and
 *   splice-text-and-bytes.ts.
 * - apply.ts applies it to a copy, and apply-in-place.ts replays a long series of patches.
 * - new-undo-steps.ts finds where an undo history's new steps come from, and undo-steps.ts turns
 *   all its steps into patches, for the encoder.
 * - walk.ts traverses a patch together with its old and new value.
 */

/**
 * A patch is a tree that follows the changed containers. Each node is a flat array, so a patch is
 * nested no deeper than the value that it produces.
 *
 * | node | meaning |
 * | --- | --- |
 * | `[REPLACE, value]` | use this value |
 * | `[ENTRIES, order, key, patch, ...]` | edit a map; a `null` patch removes its key; `order` is `null`, or a patch of the array of keys |
 * | `[ITEMS, size, index, patch, ...]` | edit a list by index; `size` is `null` if the length is unchanged |
 * | `[RUNS, null, from, count or patch, ...]` | rebuild a list: copy `count` old items starting at `from`, or patch the old item at `from`; `from` is -1 for a new item |
 * | `[MEMBERS, null, member, isIn, ...]` | add or remove members of an unordered Immutable Set |
 * | `[SPLICE, middle, head, tail]` | keep the first `head` and last `tail` characters or bytes, and put `middle` between them |
 * | `[RESET, value]` | use this value, but reuse the parts of the old value that are equal |
 * | `[FROM, keys]`, `[FROM, keys, null, patch]` | use the value at this path in the old root, optionally patched |
 * | `[FILL, value, null, patch]` | use this new value, after `patch` has filled its gaps with `FROM` references |
 *
 * For example, `[ENTRIES, null, 'count', [REPLACE, 2], 'draft', null]` sets `count` to 2 and
 * removes `draft`.
 *
 * `diff` makes only the first five kinds of node, and compaction adds the others. If the same
 * `FROM` or `FILL` node occurs several times, all of its occurrences produce one shared value.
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
