/** Finds the `slices`, `at`, `omit` and `secrets` entries that name nothing in the state. */
import type { CommErrorPayload } from '../errors.js';
import { childrenOf } from '../values/children.js';
import { findNearest } from '../values/error-text.js';
import { ABSENT } from '../values/container-kinds.js';
import { isList } from '../values/lists.js';
import { isMap, lookUp } from '../values/maps.js';
import type { Settings } from './options.js';
import { ANY_KEY, type Pattern } from './state/path-patterns.js';

/**
 * Limits the cost of the check: at most this many rows are looked at for a `*`, and an object with
 * more keys than this is not searched for a misspelling.
 */
const SAMPLE = 50;

const keysOfSmall = (value: unknown): string[] =>
  isMap(value) ? (childrenOf(value, SAMPLE) ?? []).map(([key]) => String(key)) : [];

/**
 * @param saved is the part of `state` that is saved, with the slices that have no reducer yet.
 * @param isFlagged says which paths `misspelt-secrets.ts` reports instead.
 */
export function findWrongPaths(
  { slices = [], at, omit, secrets }: Settings,
  state: unknown,
  saved: unknown,
  isFlagged: (pattern: Pattern) => boolean,
): CommErrorPayload[] {
  const problems: CommErrorPayload[] = [];
  const isKnown = (key: string): boolean =>
    [state, saved].some((each) => lookUp(each, key) !== ABSENT);

  // A listed slice may simply be lazy, so it is reported only if it looks like a misspelling.
  for (const key of slices.filter((each) => !isKnown(each))) {
    const meant = findNearest(
      key,
      keysOfSmall(state).filter((other) => !slices.includes(other)),
    );
    const message = `persist.slices: the state has no "${key}". Did you mean "${meant}"?`;
    if (meant) problems.push({ code: 'INVALID_OPTION', message });
  }

  for (const [option, patterns] of Object.entries({ omit, 'secrets.paths': secrets.patterns })) {
    for (const pattern of patterns.filter((each) => !isFlagged(each))) {
      const first = pattern[0]!;
      const isMissing =
        isMap(state) && first !== ANY_KEY && !isKnown(first) && !slices.includes(first);
      const mistake = isMissing
        ? { key: first, meant: findNearest(first, keysOfSmall(state)) }
        : findMisspelling([saved], pattern, 0);
      // The first key of a path in a document is no slice, and may be optional.
      if (!mistake || (at && !mistake.meant)) continue;
      const path = pattern.join('.');
      const hint = mistake.meant ? ` Did you mean "${mistake.meant}"?` : '';
      const risk = patterns === omit ? '' : ' A secret at any other path is saved in plain text.';
      const message = `persist.${option}: "${path}" names nothing, since the state has no "${mistake.key}" there.${risk}${hint}`;
      problems.push({ code: 'INVALID_OPTION', message, path });
    }
  }
  return problems;
}

/** The last key of a longer path is often a document's id, and ids may be alike. */
export function findWrongLocation({ at, adapter }: Settings, root: unknown): CommErrorPayload[] {
  if (!at) return [];
  const keys = at.map(String);
  const first = keys[0]!;
  const isMissing = lookUp(root, first) === ABSENT;
  const mistake = isMissing
    ? { key: first, meant: findNearest(first, keysOfSmall(root)) }
    : findMisspelling([root], keys.slice(0, -1), 0);
  // Without slices, the app may create the first key later.
  if (!mistake || (isMissing && !adapter.slices)) return [];
  const path = keys.join('.');
  const hint = mistake.meant ? ` Did you mean "${mistake.meant}"?` : '';
  const message = `persist.at: "${path}" names nothing, since the state has no "${mistake.key}" there. Nothing is saved until it does.${hint}`;
  return [{ code: 'INVALID_OPTION', message, path }];
}

/** A deeper key may be optional, so it is reported only if a field with nearly its name is there. */
function findMisspelling(
  values: unknown[],
  pattern: Pattern,
  depth: number,
): { key: string; meant: string } | undefined {
  const key = pattern[depth];
  if (key === undefined || values.length === 0) return undefined;
  const isIndex = key === ANY_KEY || /^\d+$/.test(key);
  if (!isIndex && values.every(isList)) return { key, meant: `${ANY_KEY}.${key}` };
  const children =
    key === ANY_KEY
      ? values.flatMap((value) =>
          childrenOf(value)!
            .slice(0, SAMPLE)
            .map(([, child]) => child),
        )
      : values.map((value) => lookUp(value, key)).filter((child) => child !== ABSENT);
  if (children.length > 0 || key === ANY_KEY)
    return findMisspelling(children.slice(0, SAMPLE), pattern, depth + 1);
  const meant =
    depth > 0 &&
    /^\D{4,}$/.test(key) &&
    findNearest(key, [...new Set(values.flatMap(keysOfSmall))]);
  return meant ? { key, meant } : undefined;
}
