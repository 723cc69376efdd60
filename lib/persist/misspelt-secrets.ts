/**
 * Keeps a misspelt entry of `secrets.paths` from putting a secret on disk in plain text. Each state
 * is checked before it is saved, because the secret may first appear at a login or in a lazy slice.
 * docs/reference/saved-state.md states the rule.
 */
import { CommError } from '../errors.js';
import { isTypo } from '../values/error-text.js';
import { childrenOf } from '../values/children.js';
import { ABSENT } from '../values/container-kinds.js';
import { isDevelopment, warn } from '../values/development.js';
import { isList } from '../values/lists.js';
import { isMap, lookUp } from '../values/maps.js';
import { isEncrypted } from './format/placeholders.js';
import type { Settings } from './options.js';
import {
  ANY_KEY,
  createPatternMapper,
  findMatches,
  isCovered,
  type Pattern,
} from './state/path-patterns.js';

export interface SecretsCheck {
  /** Returns the reason why this state, in its stored form, must not be saved, if there is one. */
  check(stored: unknown): CommError | undefined;
  /** Whether `check` has an error or a warning for this path, so that no other is needed. */
  hasFlagged(pattern: Pattern): boolean;
}

/** One key of a secret path that no state has had so far. */
interface UnseenKey {
  pattern: Pattern;
  /** Looks for the key. It visits only the objects that have changed since the last call. */
  search(state: unknown): void;
  isFound: boolean;
  /** The path that was evidently meant. */
  meant?: Pattern;
  /** Whether this is the last key of a path without `*`, and its parent object lacks it. */
  isMissingFromParent?: boolean;
}

/** Among shorter keys, such as `pin` and `pid`, a difference of one letter is no evidence. */
const MIN_KEY_LENGTH = 4;

/** @param knownStates are states whose keys count as correctly spelt, such as the initial state. */
export function createSecretsCheck(
  { secrets, omit, slices = [] }: Settings,
  knownStates: () => unknown[],
): SecretsCheck {
  const warned = new Set<Pattern>();
  let unseen = secrets.patterns
    .filter((pattern) => !isCovered(pattern, omit))
    .flatMap((pattern) =>
      pattern.flatMap((key, depth) =>
        key === ANY_KEY || (depth === 0 && slices.includes(key)) ? [] : watchKey(pattern, depth),
      ),
    );

  return {
    check(stored) {
      for (const key of unseen) key.search(stored);
      unseen = unseen.filter(({ isFound }) => !isFound);

      const misspelt = unseen.find(({ meant }) => meant);
      if (misspelt) return refusalFor(misspelt);
      for (const { pattern, isMissingFromParent } of unseen) {
        if (!isMissingFromParent || warned.has(pattern)) continue;
        warned.add(pattern);
        if (isDevelopment()) warn(warningFor(pattern));
      }
      return undefined;
    },
    hasFlagged: (pattern) =>
      unseen.some((key) => key.pattern === pattern && (key.meant || key.isMissingFromParent)),
  };

  function watchKey(pattern: Pattern, depth: number): UnseenKey {
    const [above, key, below] = [
      pattern.slice(0, depth),
      pattern[depth]!,
      pattern.slice(depth + 1),
    ];
    const needsWarning = depth > 0 && below.length === 0 && !pattern.includes(ANY_KEY);
    const hasKey = (parent: unknown): boolean =>
      isMap(parent) ? lookUp(parent, key) !== ABSENT : findMatches(parent, [key]).length > 0;

    function inspect(parent: unknown): unknown {
      watched.isFound ||= hasKey(parent);
      if (watched.isFound || watched.meant) return parent;
      watched.isMissingFromParent ||= needsWarning && isMap(parent);
      const correction = findCorrection(parent, key, below);
      if (correction) watched.meant = [...above, ...correction];
      return parent;
    }

    const visitParents = createPatternMapper({
      patterns: [above],
      onMatch: inspect,
      matchesInstances: false,
    });
    const watched: UnseenKey = {
      pattern,
      isFound: false,
      search(state) {
        visitParents(state);
        if (!watched.meant && !watched.isMissingFromParent) return;
        watched.isFound ||= knownStates().some(
          (known) => findMatches(known, [...above, key]).length > 0,
        );
      },
    };
    return watched;
  }
}

/** A slightly different path that leads from `parent` to a value which would be saved as plain text. */
function findCorrection(parent: unknown, key: string, below: Pattern): Pattern | undefined {
  const isIndex = /^\d+$/.test(key);
  if (isIndex && isList(parent)) return undefined;
  const candidates = isList(parent)
    ? [[ANY_KEY, key, ...below]]
    : childrenOf(parent)!.flatMap(([other]) => {
        if (typeof other !== 'string') return [];
        // The dots of a key such as `github.com` were taken for steps of the path.
        const steps = other.split('.').length;
        const isSplit = steps > 1 && [key, ...below].slice(0, steps).join('.') === other;
        if (isSplit) return [[other, ...below.slice(steps - 1)]];
        return !isIndex && isMisspelt(key, other) ? [[other, ...below]] : [];
      });
  return candidates.find((path) =>
    findMatches(parent, path).some(([, value]) => !isEncrypted(value)),
  );
}

/** Saving stops for a misspelt secret, so a typo counts only if it is good evidence. */
function isMisspelt(key: string, other: string): boolean {
  const [a, b] = [key.toLowerCase(), other.toLowerCase()];
  // `token`, `tokens` and `token2` are usually separate fields.
  const stemOf = (text: string): string => text.replace(/(s|\d+)$/, '');
  const isAmbiguous = Math.max(a.length, b.length) < MIN_KEY_LENGTH || stemOf(a) === stemOf(b);
  return a === b || (isTypo(a, b) && !isAmbiguous);
}

function refusalFor({ pattern, meant }: UnseenKey): CommError {
  const path = pattern.join('.');
  const other = meant!.some((key) => key.includes('.'))
    ? JSON.stringify(meant)
    : `"${meant!.join('.')}"`;
  return new CommError(
    'INVALID_OPTION',
    `persist.secrets.paths: "${path}" names nothing. Did you mean ${other}? That would be written in plain text, so nothing is saved until you correct the path. If the path is right, give its key an initial value of null, or add ${other} to secrets.paths too`,
    { path },
  );
}

const warningFor = (pattern: Pattern): string =>
  `persist.secrets.paths: "${pattern.join('.')}" names nothing, since "${pattern.slice(0, -1).join('.')}" has no "${pattern.at(-1)}". If the secret has another path, it is saved in plain text. If the key is only set later, give it an initial value of null`;
