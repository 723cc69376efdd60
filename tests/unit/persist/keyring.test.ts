/**
 * The forms of `safeStorage` in Electron 42 and later, which do not run here. Each case gives the answers
 * that Electron's source has. tests/electron/saved-options.test.ts uses a real keyring.
 */
import { openKeyring } from '../../../lib/persist/keyring';

const wrapWith = (prefix) => (text) => Buffer.from(prefix + text);
const unwrap = (bytes) => bytes.toString().slice(3);
const rejecting = (message) => () => Promise.reject(new Error(message));

const working = {
  isAsyncEncryptionAvailable: async () => true,
  encryptStringAsync: async (text) => wrapWith('v11')(text),
  decryptStringAsync: async (bytes) => ({ result: unwrap(bytes), shouldReEncrypt: false }),
};
const WRAPPED = Buffer.from('v11key');
const NO_KEYRING = { code: 'NO_KEYRING' };

test('up to 42.4.0, the synchronous forms are used until the keychain has answered', async () => {
  const keyring = await openKeyring({
    isAsyncEncryptionAvailable: () => false,
    isEncryptionAvailable: () => true,
    encryptString: wrapWith('v11'),
    decryptString: unwrap,
  });
  expect((await keyring.unwrap(await keyring.wrap('key'))).result).toBe('key');
});

test('a locked keychain is not taken for a lost key', async () => {
  const locked = rejecting('safeStorage.decryptStringAsync is temporarily unavailable.');
  const keyring = await openKeyring({ ...working, decryptStringAsync: locked });
  await expect(keyring.unwrap(WRAPPED)).rejects.toMatchObject(NO_KEYRING);
});

test('a failure to unwrap is final only if the keyring can wrap', async () => {
  const failing = { ...working, decryptStringAsync: rejecting('Error while decrypting') };
  await expect((await openKeyring(failing)).unwrap(WRAPPED)).rejects.toThrow('while decrypting');
  const absent = await openKeyring({ ...failing, encryptStringAsync: rejecting('no') });
  await expect(absent.unwrap(WRAPPED)).rejects.toMatchObject(NO_KEYRING);
});

test("on Linux, Chromium's built-in password wraps nothing, but what it has wrapped still opens", async () => {
  const keyring = await openKeyring({
    ...working,
    encryptStringAsync: async (text) => wrapWith('v10')(text),
  });
  const isLinux = process.platform === 'linux';
  expect(await keyring.wrap('key').then(String, ({ code }) => code)).toBe(
    isLinux ? 'NO_KEYRING' : 'v10key',
  );
  expect(await keyring.unwrap(Buffer.from('v10key'))).toEqual({
    result: 'key',
    shouldReEncrypt: isLinux,
  });
});
