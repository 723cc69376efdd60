/**
 * In development: warns of a local path that looks misspelt, because the value that was meant would be
 * synced. A key that is merely absent is no mistake, since a reducer may add it later.
 */
import { valueAt } from '../../values/children.js';
import { ABSENT } from '../../values/container-kinds.js';
import { warn } from '../../values/development.js';
import { findNearest } from '../../values/error-text.js';
import { isMap, keysOf } from '../../values/maps.js';
import type { LocalPaths } from './local-paths.js';

/** In a shorter key, one other letter makes another word, as with `x` and `y`. */
const MIN_KEY_LENGTH = 4;

export function warnOfMisspeltPaths({ paths }: LocalPaths, state: unknown): void {
  const listed = paths.map((keys) => keys.join('.'));
  for (const keys of paths) {
    const end = keys.findIndex((_, at) => valueAt(state, keys.slice(0, at + 1)) === ABSENT);
    const parent = end > 0 && valueAt(state, keys.slice(0, end));
    if (!isMap(parent) || keys[end]!.length < MIN_KEY_LENGTH) continue;
    const nearest = findNearest(keys[end]!, keysOf(parent).map(String));
    const meant = keys.map((key, at) => (at === end ? nearest : key)).join('.');
    if (!nearest || listed.includes(meant)) continue;
    warn(`sync.local: the state has no "${keys.join('.')}"; did you mean "${meant}"?`);
  }
}
