/** `importState` with the real electron-store, and `getSecretKey` with a real keyring and with none. */
import { cpSync, existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test } from '@jest/globals';
import { useScriptedApp, type RunOptions, type ScriptKit } from './support/scripted-app';

// Registered first, so that it runs before the profile is removed.
afterEach(() => expect(app.holders('hunter2')).toEqual([]));
const app = useScriptedApp();

test.each([
  ['the same name', 'config.json', 'config.json.imported'],
  ['another name', 'state.json', 'config.json'],
])("electron-store's file is imported under %s", async (_, file, keptAs) => {
  await app.run((kit) => {
    const ElectronStore = kit.require('electron-store');
    new ElectronStore().set({ 'prefs.theme': 'därk', recent: ['a'] });
    return null;
  });
  const original = app.text('config.json');

  function start(kit: ScriptKit, file: string) {
    let imports = 0;
    const importState = () => (imports++, new (kit.require('electron-store'))().store);
    const store = kit.save(
      { prefs: { theme: 'light', zoom: 1 }, recent: [] },
      { file, importState },
    );
    return { state: store.getState(), imports, errors: kit.errors };
  }
  const state = { prefs: { theme: 'därk', zoom: 1 }, recent: ['a'] };
  for (const imports of [1, 0]) {
    expect((await app.run(start, { arg: file })).result).toEqual({ state, imports, errors: [] });
  }
  expect(app.text(keptAs)).toBe(original);
});

/** Returns the token that the previous run saved, and saves a new one. */
async function logIn(kit: ScriptKit) {
  const [key, again] = await Promise.all([kit.getSecretKey(), kit.getSecretKey()]);
  const store = kit.save({ token: '' }, { secrets: { paths: ['token'], key } });
  const { token } = store.getState();
  store.set({ token: `${token}hunter2` });
  return { token, isOneKey: String(key) === String(again), errors: kit.errors };
}

const KEY_FILE = 'electron-redux-comm.key';

// macOS has one keychain for the user, which a test may write to only on a machine that is thrown away.
if (process.platform === 'win32' || (process.platform === 'darwin' && process.env.CI)) {
  test("getSecretKey returns the same key on each run, with the system's own keyring", async () => {
    for (const token of ['', 'hunter2'])
      expect((await app.run(logIn)).result).toEqual({ token, isOneKey: true, errors: [] });
  });
}

if (process.platform === 'linux') {
  describe('getSecretKey', () => {
    const NO_KEYRING: RunOptions = { flags: ['--password-store=basic'] };

    /** A session bus and a GNOME Keyring of the test's own, whose files are in the folder `name`. */
    function withKeyring(name: string): RunOptions {
      const home = app.scratch(name);
      mkdirSync(home, { recursive: true, mode: 0o700 });
      const folders = ['HOME', 'XDG_DATA_HOME', 'XDG_RUNTIME_DIR'].map((each) => `${each}=${home}`);
      const unlock =
        'printf password | gnome-keyring-daemon --unlock --components=secrets >/dev/null && exec "$@"';
      return {
        flags: ['--password-store=gnome-libsecret'],
        through: ['env', ...folders, 'dbus-run-session', '--', 'sh', '-c', unlock, '-'],
      };
    }

    test('returns the same key on each run, and never replaces it when the keyring is missing or different', async () => {
      const loggedIn = (token: string) => ({ token, isOneKey: true, errors: [] });
      expect((await app.run(logIn, withKeyring('own'))).result).toEqual(loggedIn(''));
      const stored = app.text(KEY_FILE);
      expect([JSON.parse(stored).format, statSync(app.file(KEY_FILE)).mode & 0o777]).toEqual([
        1, 0o600,
      ]);

      expect((await app.run(logIn, NO_KEYRING)).result.code).toBe('NO_KEYRING');
      expect((await app.run(logIn, withKeyring('other'))).result.code).toBe('DECRYPT_FAILED');
      expect((await app.run(logIn, withKeyring('own'))).result).toEqual(loggedIn('hunter2'));
      expect(app.text(KEY_FILE)).toBe(stored);
    });

    test('with reset, makes a new key for a new keyring, but not for a missing one', async () => {
      const getKey = async (kit: ScriptKit) => String(await kit.getSecretKey({ reset: true }));
      await app.run(logIn, withKeyring('own'));
      const stored = app.text(KEY_FILE);
      expect((await app.run(getKey, NO_KEYRING)).result).toMatchObject({ code: 'NO_KEYRING' });
      expect(app.text(KEY_FILE)).toBe(stored);

      await app.run(getKey, withKeyring('new'));
      expect(app.text(`${KEY_FILE}.undecrypted`)).toBe(stored);
      expect((await app.run(logIn, withKeyring('new'))).result).toMatchObject({ token: '' });
      expect((await app.run(logIn, withKeyring('new'))).result).toMatchObject({
        token: 'hunter2',
        errors: [],
      });
    });

    test('decrypts the sample key file with the keyring that created it', async () => {
      cpSync(join(__dirname, '../samples/secret-key-1/keyrings'), app.scratch('sample/keyrings'), {
        recursive: true,
      });
      cpSync(join(__dirname, '../samples/secret-key-1', KEY_FILE), app.file(KEY_FILE));
      const { result } = await app.run(
        async (kit) => Buffer.from(await kit.getSecretKey()).toString('hex'),
        withKeyring('sample'),
      );
      expect(result).toBe('01'.repeat(32));
    });

    test('rejects with advice if there is no keyring, even after setUsePlainTextEncryption', async () => {
      const { result } = await app.run((kit) => {
        kit.electron.safeStorage.setUsePlainTextEncryption?.(true);
        return kit.getSecretKey();
      }, NO_KEYRING);
      expect(result).toEqual({
        code: 'NO_KEYRING',
        message: expect.stringMatching('Install and unlock'),
      });
      expect(existsSync(app.file(KEY_FILE))).toBe(false);
    });
  });
}
