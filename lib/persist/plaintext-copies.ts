/** Finds the older copies of a file that still hold, in plain text, what the app now keeps secret. */
import { basename } from 'node:path';
import { decodeText } from '../codec/parse-edited-json.js';
import type { CommErrorPayload } from '../errors.js';
import { read } from '../values/maps.js';
import type { Copies } from './disk/safety-copies.js';
import { readFile } from './disk/file-operations.js';
import type { Task } from './disk/sync-or-async-task.js';
import { readSnapshot } from './format/read-snapshot.js';
import { standIn } from './format/placeholders.js';
import { mapLeaves, type Secrets } from './state/secrets.js';

/** A shorter text would be found in any file by chance. */
const MIN_SECRET_LENGTH = 6;
/**
 * Each secret costs a search of every copy, so only the first few are searched for. A copy that
 * holds any secrets very likely holds one of those.
 */
const MAX_SEARCHED = 50;

const escaped = (text: string): string => JSON.stringify(text).slice(1, -1);

/** @param states hold the secrets, in plain text. */
export function* findPlaintextCopies(
  path: string,
  copies: Copies,
  secrets: Secrets,
  states: unknown[],
): Task<CommErrorPayload | undefined> {
  const textsIn = (state: unknown): string[] => {
    const texts: string[] = [];
    mapLeaves(
      secrets.findPlain(state),
      (leaf) => (typeof leaf === 'string' && leaf && texts.push(leaf), leaf),
    );
    return texts;
  };
  const needles = states
    .flatMap((state) =>
      textsIn(state)
        .filter((text) => text.length >= MIN_SECRET_LENGTH)
        .slice(0, MAX_SEARCHED),
    )

    // redux-persist stores JSON inside JSON.
    .flatMap((text) => [escaped(text), escaped(escaped(text))]);

  /** The copy may have an earlier value at the same path, or the same value at an earlier path. */
  function holdsSecret(bytes: Buffer): boolean {
    let text = bytes.toString();
    try {
      text = decodeText(bytes);
      const json: unknown = JSON.parse(text);
      const isOurs = typeof read(json, 'format') === 'number';
      const state = isOurs
        ? readSnapshot(text, json, () => true, { standIn }).document.state
        : json;
      if (textsIn(state).length > 0) return true;
    } catch {
      // A damaged copy, or a journal, can only be searched.
    }
    return needles.some((needle) => text.includes(needle));
  }

  const names: string[] = [];
  for (const copy of yield* copies.list()) {
    const bytes = yield* readFile(copy);
    if (bytes && holdsSecret(bytes)) names.push(basename(copy));
  }
  if (names.length === 0) return undefined;
  const message = `the secrets in ${path} are encrypted, but an older copy has them in plain text: ${names.join(', ')}. Delete that, or call purge(), which removes all saved data`;
  return { code: 'PLAINTEXT_COPY', message };
}
