/** Reads a patch as the paths that it changes. */
import {
  ENTRIES,
  FILL,
  FROM,
  ITEMS,
  MEMBERS,
  REPLACE,
  RESET,
  RUNS,
  SPLICE,
  type Patch,
} from '../../lib/patch/format';
import { formatPath } from '../../lib/values/error-text';

export interface PatchChange {
  keys: unknown[];
  /** What happened at the path, such as `=` or `removed`. */
  verb: string;
  /**
   * The value to show after the verb. Test with `in`, because the value itself may be `undefined`.
   */
  value?: unknown;
}

/** Like `walkPatch`, but with each path as text. The root's path is empty. */
export function* changesOf(
  patch: unknown,
): Generator<Omit<PatchChange, 'keys'> & { path: string }> {
  for (const { keys, ...change } of walkPatch(patch)) yield { path: formatPath(keys), ...change };
}

/**
 * Lazy, because a patch can have many thousands of changes. A malformed part yields a change that
 * says so.
 */
export function* walkPatch(patch: unknown, keys: unknown[] = []): Generator<PatchChange> {
  const [op, head] = Array.isArray(patch) ? (patch as unknown as Patch) : [];
  switch (op) {
    case REPLACE:
    case RESET:
      return yield { keys, verb: '=', value: head };
    case ENTRIES:
    case ITEMS:
      for (const [key, child] of pairsOf(patch)) {
        if (child === null) yield { keys: [...keys, key], verb: 'removed' };
        else yield* walkPatch(child, [...keys, key]);
      }
      if (head === null) return;
      return yield op === ITEMS
        ? { keys, verb: 'resized to', value: head }
        : { keys, verb: 'reordered' };
    case SPLICE: {
      const [, , first, last] = patch as Patch;
      const verb = `keeps its first ${Number(first)} and last ${Number(last)}, around`;
      return yield { keys, verb, value: head };
    }
    case FROM:
    case FILL: {
      const edit = (patch as Patch)[3];
      const source = Array.isArray(head) && (formatPath(head) || 'root');
      yield op === FILL ? { keys, verb: '=', value: head } : { keys, verb: `= the old ${source}` };
      if (edit) yield* walkPatch(edit, keys);
      return;
    }
    case RUNS:
      return yield* changesOfRuns(patch, keys);
    case MEMBERS:
      for (const [value, isIn] of pairsOf(patch))
        yield { keys, verb: isIn ? 'gained' : 'lost', value };
      return;
    case undefined:
    default:
      yield { keys, verb: 'has a malformed patch' };
  }
}

/**
 * A patch does not hold the list's old length, so this can name the items that stay, but not those
 * that were removed.
 */
function* changesOfRuns(patch: unknown, keys: unknown[]): Generator<PatchChange> {
  const kept: string[] = [];
  let index = 0;
  for (const [from, part] of pairsOf(patch) as Iterable<[number, unknown]>) {
    const count = typeof part === 'number' ? part : 1;
    if (from >= 0) kept.push(count > 1 ? `${from}–${from + count - 1}` : String(from));
    if (typeof part !== 'number') yield* walkPatch(part, [...keys, index]);
    index += count;
  }
  const runs = kept.length > 12 ? [...kept.slice(0, 12), '…'] : kept;
  const verb = kept.length > 0 ? `keeps its old items ${runs.join(', ')}` : 'keeps no old item';
  yield { keys, verb };
}

function* pairsOf(patch: unknown): Generator<[unknown, unknown]> {
  const node = patch as Patch;
  for (let at = 2; at < node.length; at += 2) yield [node[at], node[at + 1]];
}
