/** Converts between the app's state and its stored form, which has `omit` and `secrets` applied. */
import { ABSENT } from '../../values/kinds.js';
import type { Document } from '../format/document.js';
import { valueAt, withValuesAt, type PathValue } from './paths.js';
import {
  createPatternMapper,
  findMatches,
  isCovered,
  type Pattern,
  type Rule,
} from './patterns.js';
import { withoutPendingRequests } from './rtk-query.js';
import type { Secrets } from './secrets.js';
import {
  findCiphertexts,
  keepUnwritten,
  listCiphertexts,
  type Ciphertexts,
} from './undecrypted.js';

export interface StoredForm {
  /**
   * Gives each omitted value, and each secret that is still encrypted, its initial value. Returns the
   * state for the store, and those secrets.
   */
  toLive(loaded: Document, hasCiphertexts: boolean): [Document, undecrypted: PathValue[]];
  toStored(document: Document): Document;
  /** Forgets the secrets that could not be decrypted. */
  forget(): void;
}

export function createStoredForm(
  omit: readonly Pattern[],
  secrets: Secrets,
  getInitial: () => unknown,
): StoredForm {
  const omitRule: Rule = { patterns: omit, onMatch: () => ABSENT, matchesInstances: false };
  const omitAndEncrypt = createPatternMapper(omitRule, secrets.rule);
  let ciphertexts: Ciphertexts | undefined;
  let lastState: unknown;

  return {
    toLive({ state: loaded, removed }, hasCiphertexts) {
      const initial = getInitial();
      // The file may be from before the app omitted these values.
      const stripped = createPatternMapper(omitRule)(loaded);
      ciphertexts = hasCiphertexts ? findCiphertexts(stripped) : undefined;
      const undecrypted = listCiphertexts(ciphertexts);
      const state = withValuesAt(withoutPendingRequests(stripped, initial), [
        ...omit.flatMap((pattern) => findMatches(initial, pattern)),
        ...undecrypted.map(([keys]): PathValue => [keys, valueAt(initial, keys)]),
      ]);
      lastState = ciphertexts && state;
      return [{ state, removed: removed.filter((keys) => !isCovered(keys, omit)) }, undecrypted];
    },
    toStored({ state, removed }) {
      ciphertexts = keepUnwritten(ciphertexts, lastState, state, getInitial());
      lastState = ciphertexts && state;
      const stored = omitAndEncrypt(withValuesAt(state, listCiphertexts(ciphertexts)));
      secrets.forgetLoaded();
      return {
        state: stored,
        removed: removed.filter((keys) => !isCovered(keys, omit)),
      };
    },
    forget: () => void (ciphertexts = lastState = undefined),
  };
}
