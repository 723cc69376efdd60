/** The system's keyring, through whichever form of Electron's `safeStorage` works in this version. */
import type { SafeStorage } from 'electron';
import { CommError, messageOf } from '../errors.js';

export interface Keyring {
  /** @throws CommError `NO_KEYRING` unless a real keyring protects the result. */
  wrap(text: string): Promise<Buffer>;
  /** @throws CommError `NO_KEYRING` if the keyring is locked or absent. Any other error is final. */
  unwrap(wrapped: Buffer): Promise<{ result: string; shouldReEncrypt: boolean }>;
}

/** On Linux, this prefix marks the password that is built into Chromium, which protects nothing. */
const isUnprotected = (wrapped: Buffer): boolean =>
  process.platform === 'linux' && wrapped.toString('latin1', 0, 3) === 'v10';

/** @throws CommError `NO_KEYRING` if Electron says that there is none. */
export async function openKeyring(safeStorage: SafeStorage): Promise<Keyring> {
  // From Electron 42.0.0 to 42.4.0, this is `false` until the keychain has answered, and an asynchronous
  // call would crash until then. Later versions always resolve to `true`, even with no keyring.
  const isAsync = await safeStorage.isAsyncEncryptionAvailable?.();
  const isAvailable = isAsync || safeStorage.isEncryptionAvailable?.();
  const isFallback =
    process.platform === 'linux' && safeStorage.getSelectedStorageBackend?.() === 'basic_text';
  if (!isAvailable || isFallback) throw noKeyring();

  async function wrap(text: string): Promise<Buffer> {
    let wrapped: Buffer;
    try {
      wrapped = isAsync
        ? await safeStorage.encryptStringAsync(text)
        : safeStorage.encryptString(text);
    } catch (thrown) {
      throw noKeyring(thrown);
    }
    if (isUnprotected(wrapped)) throw noKeyring();
    return wrapped;
  }

  async function unwrap(wrapped: Buffer): ReturnType<Keyring['unwrap']> {
    try {
      const { result, shouldReEncrypt } = isAsync
        ? await safeStorage.decryptStringAsync(wrapped)
        : { result: safeStorage.decryptString(wrapped), shouldReEncrypt: false };
      return { result, shouldReEncrypt: shouldReEncrypt || isUnprotected(wrapped) };
    } catch (thrown) {
      if (messageOf(thrown).includes('temporarily unavailable')) throw noKeyring(thrown);
      // Only a keyring that works can tell that the text is not its own.
      await wrap('test');
      throw thrown;
    }
  }

  return { wrap, unwrap };
}

function noKeyring(cause?: unknown): CommError {
  const advice =
    process.platform === 'linux'
      ? 'Install and unlock GNOME Keyring or KWallet, and on another desktop start the app with --password-store=gnome-libsecret'
      : "Allow the app to use the system's keychain";
  const message = `getSecretKey: the system has no keyring that the app can use. ${advice}. Or leave the secrets out with omit, or pass a key of your own`;
  return new CommError('NO_KEYRING', message, { cause });
}
