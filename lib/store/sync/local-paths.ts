/** The paths of `sync.local`: places inside the synced slices where each store has a value of its own. */
import type { CommErrorPayload } from '../../errors.js';
import { valueAt } from '../../values/children.js';
import { ABSENT, isObject, isSameKind } from '../../values/container-kinds.js';
import { isMap, lookUp, resolveKey, withEntry, type AnyMap } from '../../values/maps.js';
import { changedEntries } from '../../values/shallow-diff.js';

export interface LocalPaths {
  paths: readonly (readonly string[])[];
  /** Whether two values of a slice differ outside its local paths. */
  differ(slice: string, before: unknown, after: unknown): boolean;
  /** Whether two root states differ at a local path. */
  haveChanged(before: unknown, after: unknown): boolean;
  /** A root state without its local values. */
  strip<State>(state: State): State;
  /** A root state with the local values of `source`. */
  copy(state: unknown, source: unknown): unknown;
}

/** A map on the way to local paths. A key whose value is `LOCAL` ends a path. */
interface Branch {
  below: Map<string, Branch | typeof LOCAL>;
  /** The results of `strip`, so that a map which has not changed keeps its identity. */
  stripped: WeakMap<object, unknown>;
}

const LOCAL = true;

const newBranch = (): Branch => ({ below: new Map(), stripped: new WeakMap() });

function addPath({ below }: Branch, [key, ...rest]: readonly string[]): void {
  const next = rest.length === 0 ? LOCAL : (below.get(key!) ?? newBranch());
  below.set(key!, next);
  if (next !== LOCAL) addPath(next, rest);
}

function differ(a: unknown, b: unknown, branch: Branch | typeof LOCAL | undefined): boolean {
  if (branch === LOCAL || Object.is(a, b)) return false;
  if (!branch || !isMap(a) || !isSameKind(a, b)) return true;
  const { changes, reordered } = changedEntries(a, b as AnyMap);
  return (
    changes.some(([key, old, now]) => differ(old, now, branch.below.get(String(key)))) ||
    (reordered && changedEntries(strip(a, branch) as AnyMap, strip(b, branch) as AnyMap).reordered)
  );
}

/** Replaces each value that a branch leads to by the result of `change`. */
function mapBranch(
  map: AnyMap,
  { below }: Branch,
  change: (key: string, next: Branch | typeof LOCAL) => unknown,
): AnyMap {
  for (const [key, next] of below) map = withEntry(map, resolveKey(map, key), change(key, next));
  return map;
}

function strip(value: unknown, branch: Branch | typeof LOCAL): unknown {
  if (branch === LOCAL) return ABSENT;
  if (!isMap(value)) return value;
  if (!branch.stripped.has(value)) {
    const rest = mapBranch(value, branch, (key, next) => strip(lookUp(value, key), next));
    branch.stripped.set(value, rest);
  }
  return branch.stripped.get(value);
}

function copy(value: unknown, source: unknown, branch: Branch | typeof LOCAL): unknown {
  if (!differ(value, source, branch)) return source;
  if (!isMap(value)) return value;
  return mapBranch(value, branch as Branch, (key, next) =>
    copy(lookUp(value, key), lookUp(source, key), next),
  );
}

export function createLocalPaths(paths: LocalPaths['paths']): LocalPaths {
  const root = newBranch();
  for (const path of paths) addPath(root, path);
  const isUsed = paths.length > 0;
  return {
    paths,
    differ: (slice, before, after) => differ(before, after, root.below.get(slice)),
    haveChanged: (before, after) =>
      paths.some((path) => !Object.is(valueAt(before, path), valueAt(after, path))),
    strip: (state) => (isUsed ? (strip(state, root) as typeof state) : state),
    copy: (state, source) => (isUsed ? copy(state, source, root) : state),
  };
}

/** A path cannot lead into a list or an instance of a class, so its value would be synced after all. */
export function findUnusablePaths({ paths }: LocalPaths, state: unknown): CommErrorPayload[] {
  return paths.flatMap((keys) => {
    const isBlocked = (_: string, length: number): boolean => {
      const parent = valueAt(state, keys.slice(0, length));
      return isObject(parent) && !isMap(parent);
    };
    const end = keys.findIndex(isBlocked);
    const path = keys.join('.');
    const message = `sync.local: "${path}" is synced, because "${keys.slice(0, end).join('.')}" is not an object or a map`;
    return end < 0 ? [] : [{ code: 'INVALID_OPTION', message, path }];
  });
}
