/** Encrypts the values at the paths of `secrets` on their way to disk, and decrypts them on loading. */
import { decode } from '../../codec/decode.js';
import { stateToJson } from '../../codec/encode.js';
import { stringify } from '../../codec/json-with-binary.js';
import { diff } from '../../patch/diff.js';
import { UNDO_FOLDING } from '../../patch/undo-steps.js';
import { mapChildren } from '../../values/children.js';
import { isObject, kindOf } from '../../values/container-kinds.js';
import { LIMITS } from '../format/document.js';
import { ENCRYPTED, isEncrypted, standIn, type Placeholder } from '../format/placeholders.js';
import { decrypt, encrypt } from './cipher.js';
import { createPatternMapper, type Mapped, type Pattern, type Rule } from './path-patterns.js';

export interface SecretsSpec {
  patterns: readonly Pattern[];
  /** `undefined` if the app has no `secrets` option. */
  key: Uint8Array | undefined;
}

export interface Secrets {
  /** Decrypts every encrypted value, wherever it is. One that does not decrypt stays as it is. */
  decryptAll(state: unknown): unknown;
  /** Encrypts the values at the secret paths. */
  rule: Rule;
  /** The values that have been decrypted since the last call. */
  takeDecrypted(): unknown[];
  /** Drops the plain texts that were loaded from memory. Call it once the state is encrypted. */
  forgetLoaded(): void;
  /** The values at secret paths that are not encrypted. */
  findPlain(state: unknown): unknown[];
}

export function createSecrets({ patterns, key }: SecretsSpec): Secrets {
  /**
   * The loaded ciphertexts, by their plain text. Reusing them means that a start with no change
   * writes nothing. Each is reused only once, so that the file does not reveal which secrets are
   * equal.
   */
  const loaded = new Map<string, { values: Placeholder[]; used: number }>();
  const decrypted: unknown[] = [];

  function decryptOne(value: Placeholder): unknown {
    try {
      const text = decrypt(value.data as string, key!);
      const plain = decode(text, LIMITS.depth + 2, LIMITS.values, UNDO_FOLDING);
      if (!loaded.has(text)) loaded.set(text, { values: [], used: 0 });
      loaded.get(text)!.values.push(value);
      decrypted.push(plain);
      return plain;
    } catch {
      return value;
    }
  }

  function encryptOne(value: unknown, previous: Mapped | undefined): unknown {
    if (isEncrypted(value)) return value;
    if (isEncrypted(previous?.output) && !diff(previous.input, value)) return previous.output;
    let text: string;
    try {
      text = stringify(() => stateToJson(value, { ...LIMITS, folding: UNDO_FOLDING }));
    } catch {
      // The value cannot be written in any form. Saving it fails in the same way, and says where.
      return value;
    }
    const same = loaded.get(text);
    return same?.values[same.used++] ?? standIn(ENCRYPTED, encrypt(text, key!));
  }

  return {
    decryptAll: (state) =>
      mapLeaves(state, (leaf) => (isEncrypted(leaf) ? decryptOne(leaf) : leaf)),
    // A path cannot be followed into an instance of a class, so the whole instance is encrypted.
    rule: { patterns, onMatch: encryptOne, matchesInstances: true },
    takeDecrypted: () => decrypted.splice(0),
    forgetLoaded: () => loaded.clear(),
    findPlain(state) {
      const found: unknown[] = [];
      const collect = (value: unknown): unknown => (isEncrypted(value) || found.push(value), value);
      createPatternMapper({ patterns, onMatch: collect, matchesInstances: true })(state);
      return found;
    },
  };
}

/** Changes each value that is not a container. An object that is shared stays shared. */
export function mapLeaves(state: unknown, change: (leaf: unknown) => unknown): unknown {
  const results = new Map<unknown, unknown>();
  function visit(value: unknown): unknown {
    if (!isObject(value)) return change(value);
    if (!results.has(value))
      results.set(value, kindOf(value) === 'leaf' ? change(value) : mapChildren(value, visit));
    return results.get(value);
  }
  return visit(state);
}
