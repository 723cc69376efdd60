/**
 * A value that was decrypted from the file is never written back as plain text in silence. That would
 * happen if `migrate` moved the value, or if the app no longer listed its path.
 */
import type { CommErrorPayload } from '../../errors.js';
import { childrenOf } from '../../values/children.js';
import { kindOf } from '../../values/container-kinds.js';
import { formatPath } from '../../values/error-text.js';
import type { Keys } from './paths.js';

export interface LeakSpec {
  path: string;
  decrypted: unknown[];
  /** What is about to be written. */
  stored: unknown;
  /** States whose values are no secrets: the initial state, and the file with its secrets encrypted. */
  getPublic(): unknown[];
  /** `migrate` may also have made a secret part of a longer text. */
  wasMigrated: boolean;
}

/** A shorter text would be found inside others by chance. Each of these texts costs a search. */
const MIN_SEARCHED_LENGTH = 6;
const MAX_SEARCHED = 50;

/** Visits each container once. `keys` is valid only during the call. */
function forEachLeaf(root: unknown, visit: (leaf: unknown, keys: Keys) => void): void {
  const seen = new Set<unknown>();
  const keys: unknown[] = [];
  (function search(value: unknown): void {
    if (kindOf(value) === 'leaf') return visit(value, keys);
    if (seen.has(value)) return;
    seen.add(value);
    for (const [key, child] of childrenOf(value)!) {
      keys.push(key);
      search(child);
      keys.pop();
    }
  })(root);
}

export function findLeakedSecrets(spec: LeakSpec): CommErrorPayload | undefined {
  const secrets = new Set<unknown>();
  forEachLeaf(spec.decrypted, (leaf) => leaf && leaf !== true && secrets.add(leaf));
  if (secrets.size === 0) return undefined;
  const isLong = (leaf: unknown): leaf is string =>
    typeof leaf === 'string' && leaf.length >= MIN_SEARCHED_LENGTH;
  const searched = spec.wasMigrated ? [...secrets].filter(isLong).slice(0, MAX_SEARCHED) : [];
  const secretsIn = (leaf: unknown): unknown[] =>
    secrets.has(leaf) ? [leaf] : isLong(leaf) ? searched.filter((text) => leaf.includes(text)) : [];

  const paths = new Map<unknown, string>();
  forEachLeaf(spec.stored, (leaf, keys) => {
    for (const secret of secretsIn(leaf))
      if (!paths.has(secret)) paths.set(secret, formatPath(keys));
  });
  if (paths.size > 0)
    forEachLeaf(spec.getPublic(), (leaf) => secretsIn(leaf).forEach((each) => paths.delete(each)));
  const [first, ...others] = new Set(paths.values());
  if (first === undefined) return undefined;
  const where = others.length > 0 ? `${first} and ${others.length} more` : first;
  const message = `a value that was encrypted in ${spec.path} is now saved as plain text, at ${where}. Unless that is on purpose, add the path to secrets.paths`;
  return { code: 'PLAINTEXT_COPY', message, path: first };
}
