/** The key for `secrets`: random bytes, kept in `userData`, and wrapped by Electron's `safeStorage`. */
import type { SafeStorage } from 'electron';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { findElectron } from './find-electron.js';
import { CommError, messageOf, toPayload } from '../errors.js';
import { isPlainObject } from '../values/container-kinds.js';
import { processSingletonFields } from '../values/process-singleton.js';
import { readFile, replaceFile } from './disk/file-operations.js';
import { createLock } from './disk/lock.js';
import { createCopies } from './disk/safety-copies.js';
import { runNow, type Task } from './disk/sync-or-async-task.js';
import { openKeyring, type Keyring } from './keyring.js';
import { KEY_BYTES } from './state/cipher.js';

const FILE_NAME = 'electron-redux-comm.key';
const FORMAT = 1;

/**
 * Resolves to this app's key for the `secrets` option of `persist`, once the app is ready. The
 * first call makes a random key, which the system's keyring protects. Call this in main, inside a
 * function: Electron does not become ready during a top-level `await`.
 *
 * @throws CommError `NO_KEYRING` if the keyring is locked or absent, and `DECRYPT_FAILED` if the
 *   keyring works but cannot decrypt the stored key.
 *
 * @example
 * ```ts
 * import { getSecretKey, persist } from 'electron-redux-comm/persist';
 * import type { Store } from 'redux';
 *
 * export async function startSaving(store: Store<{ auth: { token: string } }>) {
 *   const key = await getSecretKey();
 *   persist(store, { file: 'state.json', secrets: { paths: ['auth.token'], key } });
 * }
 * ```
 */
export async function getSecretKey(
  options: {
    /**
     * Makes a new key if the keyring works but cannot decrypt the stored key, as after a reset of the
     * keyring. The old key file is kept as a copy. Default: `false`.
     */
    reset?: boolean;
  } = {},
): Promise<Uint8Array> {
  // Programs pass this function as a callback, so it may get any argument, such as an event.
  const mayReset = isPlainObject(options) && options.reset === true;
  const electron = findElectron();
  if (!electron) {
    const message =
      "getSecretKey needs Electron's main process. Elsewhere, pass 32 bytes of your own as secrets.key";
    throw new CommError('WRONG_PROCESS', message);
  }
  await electron.app.whenReady();
  const path = join(electron.app.getPath('userData'), FILE_NAME);
  // One call at a time, so that two first calls do not make two keys.
  const calls = processSingletonFields('secret-key', {
    last: Promise.resolve() as Promise<unknown>,
  });
  const key = calls.last.then(() => loadOrMakeKey(electron.safeStorage, path, mayReset));
  calls.last = key.catch(() => {});
  return key;
}

async function loadOrMakeKey(
  safeStorage: SafeStorage,
  path: string,
  mayReset: boolean,
): Promise<Uint8Array> {
  const keyring = await openKeyring(safeStorage);
  const stored = withKeyFile(path, () => runNow(readFile(path)));
  try {
    if (stored) return await unwrapKey(keyring, stored, path);
  } catch (thrown) {
    const isLost = (thrown as CommError).code === 'DECRYPT_FAILED' && !isNewerFormat(stored!);
    if (!mayReset || !isLost) throw thrown;
  }

  const key = randomBytes(KEY_BYTES);
  const contents = await wrapKey(keyring, key);
  const others = withLock(path, () => runNow(replaceKey(path, stored, contents)));
  return others ? unwrapKey(keyring, others, path) : key;
}

/** Another copy of the app may have made a key meanwhile, and may be using it. That key is then returned. */
function* replaceKey(
  path: string,
  old: Buffer | undefined,
  contents: Buffer,
): Task<Buffer | undefined> {
  const current = yield* readFile(path);
  if (current && !old?.equals(current)) return current;
  const copies = createCopies(path);
  if (current) yield* copies.add(current, 'undecrypted');
  yield* copies.writePending();
  yield* replaceFile(path, [contents]);
  return undefined;
}

const isNewerFormat = (stored: Buffer): boolean =>
  Number(/"format":\s*(\d+)/.exec(stored.toString())?.[1]) > FORMAT;

async function wrapKey(keyring: Keyring, key: Buffer): Promise<Buffer> {
  const wrapped = await keyring.wrap(key.toString('base64'));
  return Buffer.from(`${JSON.stringify({ format: FORMAT, key: wrapped.toString('base64') })}\n`);
}

async function unwrapKey(keyring: Keyring, stored: Buffer, path: string): Promise<Uint8Array> {
  let key: Buffer;
  let shouldWrapAgain: boolean;
  try {
    const { format, key: wrapped } = JSON.parse(stored.toString()) as {
      format: unknown;
      key: string;
    };
    if (format !== FORMAT) throw new Error(`its format is not ${FORMAT}`);
    const { result, shouldReEncrypt } = await keyring.unwrap(Buffer.from(wrapped, 'base64'));
    [key, shouldWrapAgain] = [Buffer.from(result, 'base64'), shouldReEncrypt];
    if (key.length !== KEY_BYTES) throw new Error('it holds no key');
  } catch (thrown) {
    if (thrown instanceof CommError) throw thrown;
    const message = `getSecretKey: ${path} cannot be decrypted, and is left as it is: ${messageOf(thrown)}. Unlock the keyring that it was made with. If that is gone, pass { reset: true } to start again without the saved secrets`;
    throw new CommError('DECRYPT_FAILED', message, { cause: thrown });
  }
  try {
    const contents = shouldWrapAgain && (await wrapKey(keyring, key));
    if (contents) withLock(path, () => runNow(replaceFile(path, [contents])));
  } catch {
    // The system has a newer key to wrap ours with, but the old one has just worked.
  }
  return key;
}

function withLock<Result>(path: string, use: () => Result): Result {
  const lock = createLock(path);
  try {
    return withKeyFile(path, () => (runNow(lock.acquire()), use()));
  } finally {
    lock.release();
  }
}

function withKeyFile<Result>(path: string, use: () => Result): Result {
  try {
    return use();
  } catch (thrown) {
    const { code, message } = toPayload(
      thrown,
      'LOAD_FAILED',
      `getSecretKey: ${path} cannot be used: `,
    );
    throw new CommError(code, message, { cause: thrown });
  }
}
