/** Converts between the app's state and its stored form, which has `omit` and `secrets` applied. */
import { valueAt } from '../../values/children.js';
import { ABSENT } from '../../values/container-kinds.js';
import type { Document } from '../format/document.js';
import { withDefaults } from './defaults.js';
import { correspondingPath, withValuesAt, type PathValue } from './paths.js';
import {
  createPatternMapper,
  findMatches,
  isCovered,
  type Pattern,
  type Rule,
} from './path-patterns.js';
import { withoutPendingRequests } from '../../libraries/rtk-query.js';
import type { Secrets } from './secrets.js';
import type { Selection } from './selection.js';
import {
  findCiphertexts,
  keepUnwritten,
  listCiphertexts,
  type Ciphertexts,
} from './undecrypted-secrets.js';

export interface StoredForm {
  /**
   * Gives each omitted value, and each secret that is still encrypted, its initial value. Returns the
   * state for the store, and those secrets, except the omitted ones, which the app did not ask for.
   */
  toLive(loaded: Document, hasCiphertexts: boolean): [Document, undecrypted: PathValue[]];
  toStored(document: Document): Document;
  /** Forgets the secrets that could not be decrypted. */
  forget(): void;
}

export const omitting = (patterns: readonly Pattern[]): Rule => ({
  patterns,
  onMatch: () => ABSENT,
  matchesInstances: false,
});

export function createStoredForm(
  omit: readonly Pattern[],
  secrets: Secrets,
  { initial: getInitial, isListed }: Selection,
): StoredForm {
  const omitRule = omitting(omit);
  const omitAndEncrypt = createPatternMapper(omitRule, secrets.rule);
  let ciphertexts: Ciphertexts | undefined;
  let lastState: unknown;

  return {
    toLive({ state: loaded, removed: allRemoved }, hasCiphertexts) {
      const initial = getInitial();
      const removed = allRemoved.filter((keys) => !isCovered(keys, omit));
      ciphertexts = hasCiphertexts ? findCiphertexts(loaded, isListed) : undefined;
      const undecrypted = listCiphertexts(ciphertexts);
      // The file may be from before the app omitted these values.
      const stripped = createPatternMapper(omitRule)(loaded);
      // Defaults come first, since they keep an undo history whole. They leave out a table's rows.
      const filled = omit.length > 0 ? withDefaults(initial, stripped, removed) : stripped;
      const state = withValuesAt(withoutPendingRequests(filled, initial), [
        ...omit
          .flatMap((pattern) => findMatches(initial, pattern))
          .flatMap(([keys, value]): PathValue[] => {
            const path = correspondingPath(keys, initial, filled);
            return path ? [[path, value]] : [];
          }),
        ...undecrypted.map(([keys]): PathValue => {
          const path = correspondingPath(keys, loaded, initial);
          return [keys, path ? valueAt(initial, path) : ABSENT];
        }),
      ]);
      lastState = ciphertexts && state;
      return [{ state, removed }, undecrypted.filter(([keys]) => !isCovered(keys, omit))];
    },
    toStored({ state, removed }) {
      ciphertexts = keepUnwritten(ciphertexts, lastState, state, getInitial());
      lastState = ciphertexts && state;
      const stored = withValuesAt(omitAndEncrypt(state), listCiphertexts(ciphertexts));
      secrets.forgetLoaded();
      return { state: stored, removed: removed.filter((keys) => !isCovered(keys, omit)) };
    },
    forget: () => void (ciphertexts = lastState = undefined),
  };
}
