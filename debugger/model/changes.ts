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
import { formatPath } from '../../lib/values/describe';

export interface Change {
  /** Empty for the root. */
  path: string;
  /** What happened there, such as `=` or `removed`. */
  verb: string;
  /** What follows the verb, if anything does. It may be `undefined` itself. */
  value?: unknown;
}

/** Lazy, since a patch can have many thousands. A malformed part is a change that says so. */
export function* changesOf(patch: unknown, keys: unknown[] = []): Generator<Change> {
  const path = formatPath(keys);
  const [op, head] = Array.isArray(patch) ? (patch as unknown as Patch) : [];
  switch (op) {
    case REPLACE:
    case RESET:
      return yield { path, verb: '=', value: head };
    case ENTRIES:
    case ITEMS:
      for (const [key, child] of pairsOf(patch)) {
        if (child === null) yield { path: formatPath([...keys, key]), verb: 'removed' };
        else yield* changesOf(child, [...keys, key]);
      }
      if (head === null) return;
      return yield op === ITEMS
        ? { path, verb: 'resized to', value: head }
        : { path, verb: 'reordered' };
    case SPLICE: {
      const [, , first, last] = patch as Patch;
      const verb = `keeps its first ${Number(first)} and last ${Number(last)}, around`;
      return yield { path, verb, value: head };
    }
    case FROM:
    case FILL: {
      const edit = (patch as Patch)[3];
      const source = Array.isArray(head) && (formatPath(head) || 'root');
      yield op === FILL ? { path, verb: '=', value: head } : { path, verb: `= the old ${source}` };
      if (edit) yield* changesOf(edit, keys);
      return;
    }
    case RUNS:
      return yield* changesOfRuns(patch, keys);
    case MEMBERS:
      for (const [value, isIn] of pairsOf(patch))
        yield { path, verb: isIn ? 'gained' : 'lost', value };
      return;
    default:
      yield { path, verb: 'has a malformed patch' };
  }
}

/** A patch does not say how long the list was, so it can tell what stays but not what goes. */
function* changesOfRuns(patch: unknown, keys: unknown[]): Generator<Change> {
  const kept: string[] = [];
  let index = 0;
  for (const [from, part] of pairsOf(patch) as Iterable<[number, unknown]>) {
    const count = typeof part === 'number' ? part : 1;
    if (from >= 0) kept.push(count > 1 ? `${from}–${from + count - 1}` : String(from));
    if (typeof part !== 'number') yield* changesOf(part, [...keys, index]);
    index += count;
  }
  const runs = kept.length > 12 ? [...kept.slice(0, 12), '…'] : kept;
  const verb = kept.length > 0 ? `keeps its old items ${runs.join(', ')}` : 'keeps no old item';
  yield { path: formatPath(keys), verb };
}

function* pairsOf(patch: unknown): Generator<[unknown, unknown]> {
  const node = patch as Patch;
  for (let at = 2; at < node.length; at += 2) yield [node[at], node[at + 1]];
}
