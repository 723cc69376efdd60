/** The paths of `sync.local`: places inside the synced slices where each store has a value of its own. */
import type { CommErrorPayload } from '../../errors.js';
import { isStepList } from '../../libraries/redux-undo.js';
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
  /** Notes the local values of a state, in case the maps that hold them are removed and come back. */
  remember(state: unknown): void;
  /**
   * A root state with the local values of `source`. Where `source` lacks the map that holds a value,
   * `state` keeps its own value, or else gets the one that was last remembered.
   */
  copy(state: unknown, source: unknown): unknown;
}

/** A map on the way to local paths. A key whose value is `LOCAL` ends a path. */
interface Branch {
  below: Map<string, Branch | typeof LOCAL>;
  /** The results of `strip`, so that a map which has not changed keeps its identity. */
  stripped: WeakMap<object, unknown>;
  /** This store's last values at the keys that end a path. */
  remembered: Map<string, unknown>;
}

const LOCAL = true;

const newBranch = (): Branch => ({
  below: new Map(),
  stripped: new WeakMap(),
  remembered: new Map(),
});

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

function remember(value: unknown, { below, remembered }: Branch): void {
  if (!isMap(value)) return;
  for (const [key, next] of below) {
    if (next === LOCAL) remembered.set(key, lookUp(value, key));
    else remember(lookUp(value, key), next);
  }
}

function copy(value: unknown, source: unknown, branch: Branch): unknown {
  if (!differ(value, source, branch)) return source;
  if (!isMap(value)) return value;
  const { remembered } = branch;
  return mapBranch(value, branch, (key, next) => {
    const own = lookUp(value, key);
    if (next !== LOCAL) return copy(own, lookUp(source, key), next);
    if (isMap(source)) return lookUp(source, key);
    return own === ABSENT && remembered.has(key) ? remembered.get(key) : own;
  });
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
    remember: (state) => (isUsed ? remember(state, root) : undefined),
    copy: (state, source) => (isUsed ? copy(state, source, root) : state),
  };
}

const isUndoHistory = (value: unknown): boolean => isStepList(value, 'past', lookUp(value, 'past'));

/** A path cannot lead into a list, an instance of a class, or an undo history, whose steps would keep the value. */
export function findUnusablePaths({ paths }: LocalPaths, state: unknown): CommErrorPayload[] {
  return paths.flatMap((keys) => {
    const parents = keys.map((_, length) => valueAt(state, keys.slice(0, length)));
    const end = parents.findIndex(
      (each) => isObject(each) && (!isMap(each) || isUndoHistory(each)),
    );
    if (end < 0) return [];
    const [path, parent] = [keys.join('.'), keys.slice(0, end).join('.')];
    const cause = isMap(parents[end]) ? 'an undo history' : 'not an object or a map';
    const message = `sync.local: "${path}" cannot stay in its store, because "${parent}" is ${cause}`;
    return [{ code: 'INVALID_OPTION', message, path }];
  });
}
