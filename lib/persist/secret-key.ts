/** The key for `secrets`: random bytes, kept in `userData`, and wrapped by Electron's `safeStorage`. */
import type { SafeStorage } from 'electron';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { findElectron } from './find-electron.js';
import { CommError, messageOf, toPayload } from '../errors.js';
import { processSingletonFields } from '../values/process-singleton.js';
import { readFile, replaceFile } from './disk/file-operations.js';
import { createLock } from './disk/lock.js';
import { runNow } from './disk/sync-or-async-task.js';
import { KEY_BYTES } from './state/cipher.js';

const FILE_NAME = 'electron-redux-comm.key';
const FORMAT = 1;

/** The part of `safeStorage` that is needed, in its asynchronous form where Electron has that. */
interface Keyring {
  wrap(text: string): Promise<Buffer>;
  unwrap(wrapped: Buffer): Promise<{ result: string; shouldReEncrypt: boolean }>;
}

/**
 * Resolves to this app's key for the `secrets` option of `persist`, once the app is ready. The
 * first call makes a random key, which the system's keyring protects. Call this in main, inside a
 * function: Electron does not become ready during a top-level `await`.
 *
 * @throws CommError `NO_KEYRING` if the system cannot protect a key, and `DECRYPT_FAILED` if the
 *   stored key cannot be decrypted. That key is never replaced.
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
export async function getSecretKey(): Promise<Uint8Array> {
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
  const key = calls.last.then(() => loadOrMakeKey(electron.safeStorage, path));
  calls.last = key.catch(() => {});
  return key;
}

async function loadOrMakeKey(safeStorage: SafeStorage, path: string): Promise<Uint8Array> {
  const keyring = await openKeyring(safeStorage);
  const stored = withKeyFile(path, () => runNow(readFile(path)));
  if (stored) return unwrapKey(keyring, stored, path);

  const key = randomBytes(KEY_BYTES);
  const contents = await wrapKey(keyring, key);
  // Another copy of the app may have made a key meanwhile, and may be using it.
  const others = withLock(
    path,
    () => runNow(readFile(path)) ?? runNow(replaceFile(path, [contents])),
  );
  return others ? unwrapKey(keyring, others, path) : key;
}

async function openKeyring(safeStorage: SafeStorage): Promise<Keyring> {
  const hasAsync = typeof safeStorage.encryptStringAsync === 'function';
  const isAvailable = hasAsync
    ? await safeStorage.isAsyncEncryptionAvailable()
    : safeStorage.isEncryptionAvailable();
  // Linux's fallback encrypts with a password that is built into Chromium, and so protects nothing.
  const isFallback =
    process.platform === 'linux' && safeStorage.getSelectedStorageBackend?.() === 'basic_text';
  if (!isAvailable || isFallback) throw noKeyring();
  if (hasAsync) {
    return {
      wrap: (text) => safeStorage.encryptStringAsync(text),
      unwrap: (wrapped) => safeStorage.decryptStringAsync(wrapped),
    };
  }
  return {
    wrap: async (text) => safeStorage.encryptString(text),
    unwrap: async (wrapped) => ({
      result: safeStorage.decryptString(wrapped),
      shouldReEncrypt: false,
    }),
  };
}

function noKeyring(cause?: unknown): CommError {
  const advice =
    process.platform === 'linux'
      ? 'Install and unlock GNOME Keyring or KWallet, and on another desktop start the app with --password-store=gnome-libsecret'
      : "Allow the app to use the system's keychain";
  const message = `getSecretKey: the system has no keyring that the app can use. ${advice}. Or leave the secrets out with omit, or pass a key of your own`;
  return new CommError('NO_KEYRING', message, { cause });
}

async function wrapKey(keyring: Keyring, key: Buffer): Promise<Buffer> {
  const wrapped = await keyring.wrap(key.toString('base64')).catch((thrown: unknown) => {
    throw noKeyring(thrown);
  });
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
    const message = `getSecretKey: ${path} cannot be decrypted, and is left as it is: ${messageOf(thrown)}. Unlock the keyring that it was made with. If that is gone, delete the file, and with it the saved secrets`;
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
