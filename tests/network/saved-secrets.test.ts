/** `secrets` and `purge`. After each test, no file may hold a secret in plain text. */
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { combineSlices } from '@reduxjs/toolkit';
import { registerType } from 'electron-redux-comm';
import { getSecretKey } from 'electron-redux-comm/persist';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import undoable, { ActionCreators } from 'redux-undo';
import { restoreImage, takeImage, watchImages } from '../support/disk';
import { settable, startNetwork } from '../support/network';
import { EVERY_STORE } from '../support/saved-stores';
import { PADDING, useFolder } from '../support/saving';
import { share } from '../support/shared';

// Registered first, so that it runs before the folder is removed.
afterEach(() => {
  expect(folder.holders('hunter2')).toEqual([]);
  folder.stop();
  expect(folder.holders('hunter2')).toEqual([]);
});
const folder = useFolder();

const KEY = Buffer.alloc(32, 1);
const OTHER_KEY = Buffer.alloc(32, 2);
const withSecrets = (paths, key = KEY) => ({ secrets: { paths, key } });

function storeWithLazySlice(options) {
  const root = combineSlices({ core: settable('core', 0) });
  const store = configureCommStore({
    reducer: root,
    middleware: () => [],
    comm: { connection: startNetwork().main },
  });
  return {
    ...folder.save(store, options),
    set: (slice, value) => store.dispatch({ type: 'SET', slice, value }),
    inject() {
      root.inject({ reducerPath: 'auth', reducer: settable('auth', { token: null }) });
      store.dispatch({ type: 'any' });
      return store.getState().auth;
    },
  };
}

describe.each(EVERY_STORE)('in %s', (_, start) => {
  const paths = ['auth.token', 'accounts.*.login'];
  const initialWith = (padding) => ({ padding, auth: { token: null, name: '' }, accounts: [] });

  async function logIn(store) {
    await store.flush();
    store.setIn(['auth'], { token: 'hunter2', name: 'Ann' });
    store.setIn(['accounts', 0], { id: 1, login: { password: 'hunter2!' } });
    await store.flush({ compact: false });
    return store.plain();
  }

  describe.each(['', PADDING])('(%#)', (padding) => {
    const initial = initialWith(padding);

    test('secrets are encrypted in every file, and are restored on load', async () => {
      const state = await logIn(start(folder, initial, withSecrets(paths)));
      expect(folder.holders('Ann')).not.toEqual([]);
      folder.crash();
      const second = start(folder, initial, withSecrets(paths));
      expect([second.plain(), second.errors]).toEqual([state, []]);
      folder.stop();

      const before = takeImage(folder.path);
      start(folder, initial, withSecrets(paths)).stop();
      expect([takeImage(folder.path), folder.json().format]).toEqual([before, 2]);
    });

    test('values saved in plain text are loaded, and are encrypted by the time persist returns', async () => {
      const state = await logIn(start(folder, initial));
      folder.crash();
      const second = start(folder, initial, withSecrets(paths));
      expect([second.plain(), second.errors, folder.holders('hunter2')]).toEqual([state, [], []]);
    });

    test('a value that does not decrypt is reported, and kept until the app writes it', async () => {
      const state = await logIn(start(folder, initial, withSecrets(paths)));
      const wrong = start(folder, initial, withSecrets(paths, OTHER_KEY));
      expect([wrong.plain().auth, wrong.plain().accounts]).toEqual([
        { token: null, name: 'Ann' },
        [{ id: 1 }],
      ]);
      expect(wrong.errors).toMatchObject([
        { code: 'DECRYPT_FAILED', path: expect.stringMatching(/token|login/) },
      ]);
      wrong.setIn(['auth', 'name'], 'Bob');
      wrong.setIn(['accounts'], [{ id: 2 }, { id: 1 }]);

      const right = start(folder, initial, withSecrets(paths));
      expect([right.plain().auth, right.plain().accounts, right.errors]).toEqual([
        { token: 'hunter2', name: 'Bob' },
        [{ id: 2 }, ...state.accounts],
        [],
      ]);
      start(folder, initial, withSecrets(paths, OTHER_KEY)).setIn(
        ['auth', 'token'],
        'hunter2 again',
      );
      expect(start(folder, initial, withSecrets(paths, OTHER_KEY)).plain().auth.token).toBe(
        'hunter2 again',
      );
    });

    test('purge deletes the saved data, leaves the store as it is, and saves again only after a change', async () => {
      const store = start(folder, initial);
      const state = await logIn(store);
      await store.purge();
      await store.stop();
      expect([store.plain(), folder.holders('Ann')]).toEqual([state, []]);

      const second = start(folder, initial, { version: 2, migrate: (old) => old.missing.field });
      expect([second.plain(), second.errors]).toEqual([initial, []]);
      await second.purge();
      second.setIn(['auth', 'name'], 'Bob');
      expect(start(folder, initial, { version: 2 }).plain().auth.name).toBe('Bob');
    });
  });
});

test('the sample of format 2 opens', () => {
  folder.write(readFileSync(join(__dirname, '../samples/saved-state-2.json')));
  const store = folder.start({ auth: {} }, withSecrets(['auth.session']));
  expect([store.getState().auth, store.errors]).toEqual([
    { name: 'Ann', session: { token: 'hunter2', until: new Date(1e12) } },
    [],
  ]);
});

test('a file stays at format 1 while it holds no secret', () => {
  folder.start({ accounts: {} }, withSecrets(['accounts.*.token'])).stop();
  expect(folder.json().format).toBe(1);
});

test('equal secrets have different ciphertexts, and a changed ciphertext is not accepted', () => {
  const start = () => folder.start({ a: {} }, withSecrets(['a.*']));
  start().set('a', { x: 'hunter2', y: 'hunter2' });
  start().set('a', (a) => ({ ...a, z: 'hunter2' }));
  folder.stop();
  const ciphertexts = Object.values(folder.json().state.a).map((stored) => stored['~'][2]);
  expect(new Set(ciphertexts).size).toBe(3);

  folder.write(
    folder
      .text()
      .replace(
        ciphertexts[0],
        [...ciphertexts[0]].with(20, ciphertexts[0][20] === 'A' ? 'B' : 'A').join(''),
      ),
  );
  const store = start();
  expect([store.getState().a, store.codes()]).toEqual([
    { y: 'hunter2', z: 'hunter2' },
    ['DECRYPT_FAILED'],
  ]);
});

test('an edit of one row among many secrets appends only that row', async () => {
  const rows = Array.from({ length: 2000 }, (_, id) => ({
    id,
    token: `hunter2-${id}`,
    isBusy: false,
  }));
  const store = folder.start(
    { rows: [] },
    { ...withSecrets(['rows.*.token']), omit: ['rows.*.isBusy'] },
  );
  store.set('rows', rows);
  await store.flush();
  store.set('rows', [
    { id: 'new', token: 'hunter2' },
    ...rows.with(5, { ...rows[5], token: 'hunter2?' }),
  ]);
  await store.flush({ compact: false });
  expect(folder.text('state.json.journal').length).toBeLessThan(600);
});

test("omit applies inside a secret, and a class instance on a secret's path is encrypted whole", () => {
  class Session {}
  registerType('Session', Session);
  const options = { ...withSecrets(['auth', 'session.token']), omit: ['auth.busy'] };
  const initial = { auth: { busy: false }, session: null };
  const first = folder.start(initial, options);
  first.set('auth', { busy: true, token: 'hunter2' });
  first.set('session', Object.assign(new Session(), { token: 'hunter2' }));
  expect(folder.start(initial, options).getState()).toMatchObject({
    auth: { busy: false, token: 'hunter2' },
    session: { token: 'hunter2' },
  });
});

test('a secret that is not serializable is reported, and none of it is written', async () => {
  const store = folder.start({ padding: PADDING, auth: null }, withSecrets(['auth']));
  await store.flush();
  store.set('auth', { token: 'hunter2', refresh() {} });
  await expect(store.flush()).rejects.toMatchObject({ path: 'auth.refresh' });
});

test('a lazy slice keeps its secret through runs without its reducer, or without the key', () => {
  const options = (key) => ({
    slices: ['core', 'auth'],
    ...(key && withSecrets(['auth.token'], key)),
  });
  const first = storeWithLazySlice(options(KEY));
  first.inject();
  first.set('auth', { token: 'hunter2' });
  storeWithLazySlice(options(KEY)).set('core', 1);
  const keyless = storeWithLazySlice(options());
  expect([keyless.inject(), keyless.codes()]).toEqual([{ token: null }, ['DECRYPT_FAILED']]);
  storeWithLazySlice({ slices: ['core'] }).set('core', 2);
  expect(storeWithLazySlice(options(KEY)).inject()).toEqual({ token: 'hunter2' });
});

test.each([KEY, OTHER_KEY])(
  'a migration can move a secret, whether or not it decrypts (%#)',
  (key) => {
    folder.start({ token: null }, withSecrets(['token'])).set('token', 'hunter2');
    const start = (each) =>
      folder.start(
        { auth: { token: null } },
        {
          ...withSecrets(['auth.token'], each),
          version: 2,
          migrate: ({ token }) => ({ auth: { token } }),
        },
      );
    expect(start(key).codes()).toEqual(key === KEY ? [] : ['DECRYPT_FAILED']);
    expect(start(KEY).getState().auth.token).toBe('hunter2');
  },
);

test('older copies with a secret in plain text are reported once, and purge removes them', async () => {
  folder.writeState({ password: 'hunter2' });
  folder.write(
    JSON.stringify({ format: 1, version: 1, state: { auth: { token: 'an older one' } } }),
    'state.json.edited',
  );
  folder.write('{', 'state.json.damaged');
  const start = () =>
    folder.start(
      { auth: { token: null } },
      {
        ...withSecrets(['auth.token']),
        version: 2,
        migrate: (old) => ({ auth: { token: old.password } }),
      },
    );
  expect(start().errors).toEqual([
    {
      code: 'PLAINTEXT_COPY',
      message: expect.stringMatching(/: state.json.edited, state.json.v1\. .*purge\(\)/),
    },
  ]);
  const second = start();
  expect([second.errors, folder.holders('hunter2')]).toEqual([[], ['state.json.v1']]);
  await second.purge();
});

test('after a kill while plain-text secrets are being encrypted, the next start leaves no plain text', async () => {
  const initial = { padding: PADDING, token: null };
  const first = folder.start(initial);
  first.set('token', 'hunter2');
  await first.flush();
  first.set('token', 'hunter2!');
  await first.flush({ compact: false });
  folder.crash();
  const images = [];
  const stopWatching = watchImages(folder.path, (image) => images.push(image));
  folder.start(initial, withSecrets(['token'])).stop();
  stopWatching();
  for (const image of images) {
    folder.stop();
    restoreImage(image, folder.path);
    const store = folder.start(initial, withSecrets(['token']));
    expect([store.getState().token, store.errors, folder.holders('hunter2')]).toEqual([
      'hunter2!',
      [],
      [],
    ]);
  }
});

describe('purge', () => {
  test('removes every copy and every slice without a reducer, and no other file', async () => {
    folder.writeState({ core: 1, auth: { token: 'hunter2' }, unlisted: 'hunter2' });
    const copies = [
      'v1',
      'v12-2',
      'damaged',
      'edited-3',
      'imported',
      'unapplied',
      'dropped-0a1b2c3d',
    ];
    for (const label of copies) folder.write('hunter2', `state.json.${label}`);
    folder.write('mine', 'state.json.notes');
    const store = storeWithLazySlice({ slices: ['core', 'auth'] });
    await store.purge();
    store.set('core', 2);
    expect(store.inject()).toEqual({ token: null });
    folder.stop();
    expect(folder.list()).toEqual(['state.json', 'state.json.bak', 'state.json.notes']);
  });

  test('leaves no data behind at any point during a save', async () => {
    for (let turns = 0; turns < 45; turns += 3) {
      const store = folder.start({ padding: PADDING, token: null });
      await store.flush();
      store.set('token', 'hunter2');
      const flushed = store.flush();
      for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
      await Promise.all([store.purge(), flushed]);
      expect([folder.holders('hunter2'), store.errors]).toEqual([[], []]);
    }
  });

  test('does not make importState run again, also for a state that is a number', async () => {
    const importState = jest.fn(() => 5);
    const start = () => folder.save(share(startNetwork().main, 0), { importState });
    await start().purge();
    expect([start().getState(), importState.mock.calls.length]).toEqual([0, 1]);
  });

  test.each([true, false])('is followed by a save at flush({ compact: %s })', async (compact) => {
    const store = folder.start({ theme: 'light' });
    store.set('theme', 'dark');
    await store.purge();
    await store.flush({ compact });
    expect(folder.start({ theme: 'light' }).getState().theme).toBe('dark');
  });

  test("removes a newer version's file, journal, backup and copies", async () => {
    const initial = { padding: PADDING, token: null };
    const newer = folder.start(initial, { version: 2 });
    newer.set('token', 'hunter2');
    await newer.flush();
    newer.set('token', 'hunter2!');
    await newer.flush({ compact: false });
    folder.crash();
    folder.write('hunter2', 'state.json.v1');

    const older = folder.start(initial);
    await older.purge();
    expect([older.codes(), folder.list(), folder.holders('hunter2')]).toEqual([
      ['LOAD_FAILED'],
      ['state.json', 'state.json.bak'],
      [],
    ]);
    const importState = jest.fn();
    expect([folder.start(initial, { importState }).errors, importState.mock.calls]).toEqual([
      [],
      [],
    ]);
  });

  test("rejects for another program's file, or after stop()", async () => {
    folder.write('{"theirs":1}');
    await expect(folder.start({ a: 0 }).purge()).rejects.toMatchObject({ code: 'LOAD_FAILED' });
    expect(folder.json()).toEqual({ theirs: 1 });
    folder.writeState({ a: 1 }, 2);
    const stopped = folder.start({ a: 0 }, { version: 2 });
    await stopped.stop();
    await expect(stopped.purge()).rejects.toThrow('stop()');
    expect(folder.json().state.a).toBe(1);
  });
});

test('getSecretKey rejects with WRONG_PROCESS outside Electron', async () => {
  await expect(getSecretKey()).rejects.toMatchObject({ code: 'WRONG_PROCESS' });
});

describe('a value that was decrypted is reported when it is saved as plain text', () => {
  const initial = { auth: { token: '', name: '' }, other: null };
  const moving = (other) => ({
    ...withSecrets(['auth.token']),
    version: 2,
    migrate: ({ auth }) => ({ other: other(auth.token) }),
  });

  test.each([
    ['migrate moves it', moving((token) => [{ token }]), 'other.0.token'],
    ['migrate makes it part of a text', moving((token) => `Bearer ${token}`), 'other'],
    ['its path is no longer listed', withSecrets([]), 'auth.token'],
    [
      'migrate edits its slice, which is no longer listed',
      {
        slices: ['other'],
        ...withSecrets([]),
        version: 2,
        migrate: (old) => ((old.auth.name = 'Ann'), old),
      },
      'auth.token',
    ],
  ])('because %s', async (_, options, path) => {
    folder
      .start(initial, withSecrets(['auth.token']))
      .set('auth', { token: 'moved-token', name: '' });
    const store = folder.start(initial, options);
    await store.flush();
    expect(store.errors).toMatchObject([{ code: 'PLAINTEXT_COPY', path }]);
    expect([
      store.errors[0].message.includes('moved-token'),
      folder.text().includes('moved-token'),
    ]).toEqual([false, true]);
    expect(folder.start(initial, options).errors).toEqual([]);
  });

  test('but not if the file has that value as plain text anyway', () => {
    const first = folder.start(initial, withSecrets(['auth']));
    first.set('auth', { token: 'moved-token', name: 'Ann' });
    first.set('other', 'Ann');
    expect(
      folder.start(initial, { ...withSecrets(['auth']), version: 2, migrate: (old) => old }).errors,
    ).toEqual([]);
  });
});

test.each(['github.com', '10.0.0.1'])(
  'a dotted path does not leave the secret at the key %s in plain text',
  async (host) => {
    const store = folder.start({ hosts: {} }, withSecrets([`hosts.${host}.token`]));
    store.set('hosts', { [host]: { token: 'hunter2' } });
    await expect(store.flush()).rejects.toThrow(`Did you mean ["hosts","${host}","token"]?`);
    expect(folder.holders('hunter2')).toEqual([]);
  },
);

describe('a slice that is no longer listed stays encrypted', () => {
  const initial = { auth: { token: null }, session: { token: null } };
  const options = { slices: ['session'], ...withSecrets(['session.token']) };

  test.each([
    ['with no migration', {}],
    ['if a migration leaves it out', { version: 2, migrate: ({ auth }) => ({ session: auth }) }],
    ['if a migration passes it on', { version: 2, migrate: (old) => structuredClone(old) }],
  ])('%s', (_, more) => {
    folder.start(initial, withSecrets(['auth.token'])).set('auth', { token: 'hunter2' });
    const store = folder.start(initial, { ...options, ...more });
    store.set('session', { token: 'other' });
    const last = folder.start(initial, { ...withSecrets(['*.token']), version: more.version });
    expect([store.errors, last.getState().auth.token]).toEqual([[], 'hunter2']);
  });
});

test.each([
  ['the slice is secret', withSecrets(['doc'])],
  ['its steps are secret', withSecrets(['doc.present', 'doc._latestUnfiltered'])],
  [
    'a field is omitted',
    {
      omit: ['present', '_latestUnfiltered', 'past.*', 'future.*'].map(
        (step) => `doc.${step}.busy`,
      ),
    },
  ],
])('an undo history keeps its steps if %s', (_, options) => {
  const doc = undoable((state = { n: 0, busy: false }, { type }) =>
    type === 'count' ? { ...state, n: state.n + 1 } : state,
  );
  const start = () => folder.save(startNetwork().openMain({ reducers: { doc } }), options);
  const first = start();
  for (const action of [{ type: 'count' }, { type: 'count' }, ActionCreators.undo()])
    first.dispatch(action);
  for (const store of [start(), start()]) {
    const { past, present, future } = store.getState().doc;
    expect([past, [present], future, store.errors]).toEqual([
      ...[0, 1, 2].map((n) => [{ n, busy: false }]),
      [],
    ]);
  }
});

describe('a run that cannot decrypt', () => {
  const start = (options = withSecrets(['accounts.*.token'])) =>
    folder.start({ accounts: [] }, options);
  beforeEach(() => void start().set('accounts', [{ host: 'a', token: 'hunter2' }]));

  test('keeps the secret if it omits the path instead', () => {
    const keyless = start({ omit: ['accounts.*.token'] });
    keyless.set('accounts', ([row]) => [{ ...row, isNew: true }]);
    expect(keyless.errors).toEqual([]);
    expect(start().getState().accounts).toEqual([{ host: 'a', isNew: true, token: 'hunter2' }]);
  });

  test('does not move the secret to a different row at the same index', () => {
    start({}).set('accounts', [{ host: 'other' }]);
    expect(start().getState().accounts).toEqual([{ host: 'other' }]);
  });

  test('keeps the secret through a migration that clones the state', () => {
    const migrate = (old) => JSON.parse(JSON.stringify(old));
    expect(start({ version: 2, migrate }).codes()).toEqual(['DECRYPT_FAILED']);
    expect(
      start({ ...withSecrets(['accounts.*.token']), version: 2 }).getState().accounts[0].token,
    ).toBe('hunter2');
  });
});

test('a login during a run that omits the secret paths discards all of the earlier login', () => {
  const initial = { auth: { token: '' }, account: { user: '' } };
  const paths = ['auth.token', 'account'];
  function logIn(store, user) {
    store.set('auth', { token: `hunter2 of ${user}` });
    store.set('account', { user });
  }
  logIn(folder.start(initial, withSecrets(paths)), 'Ann');
  expect(folder.start(initial, { omit: paths }).errors).toEqual([]);
  expect(folder.start(initial, withSecrets(paths)).getState()).toMatchObject({
    auth: { token: 'hunter2 of Ann' },
    account: { user: 'Ann' },
  });
  logIn(folder.start(initial, { omit: paths }), 'Bob');
  expect(folder.start(initial, withSecrets(paths)).getState()).toMatchObject(initial);
});

describe('a secret path that names nothing', () => {
  let warn;
  beforeEach(() => void (warn = jest.spyOn(console, 'warn').mockImplementation(() => {})));
  afterEach(() => warn.mockRestore());

  const REFUSAL = { code: 'INVALID_OPTION', message: expect.stringContaining('plain text') };

  describe.each(EVERY_STORE)('in %s', (_, start) => {
    test.each(['auth.pasword', 'auht.password', 'auth.passWord', 'auth.passwor'])(
      '%s is reported at once, and nothing is saved',
      async (path) => {
        const store = start(folder, { auth: { password: '' } }, withSecrets([path]));
        expect(store.errors).toMatchObject([REFUSAL]);
        store.setIn(['auth', 'password'], 'hunter2');
        await expect(store.flush()).rejects.toThrow('Did you mean "auth.password"?');
        await store.purge();
        expect(store.errors).toHaveLength(1);
      },
    );
  });

  const rows = [...Array.from({ length: 100 }, (_, id) => ({ id })), { password: 'hunter2' }];
  test.each([
    ['auth.pasword', null, { password: 'hunter2' }],
    ['auth.*.pasword', [], rows],
    ['auth.password', null, rows],
  ])('%s stops the save when the secret appears', async (path, initial, later) => {
    const store = folder.start({ auth: initial, padding: PADDING }, withSecrets([path]));
    await store.flush();
    store.set('auth', later);
    await expect(store.flush({ compact: false })).rejects.toMatchObject(REFUSAL);
    expect([store.codes(), folder.json().state.auth]).toEqual([['INVALID_OPTION'], initial]);
  });

  test('in a lazy slice stops the save when the reducer arrives', async () => {
    const store = storeWithLazySlice({ slices: ['core', 'auth'], ...withSecrets(['auth.tokn']) });
    await store.flush();
    store.inject();
    store.set('auth', { token: 'hunter2' });
    await expect(store.flush()).rejects.toMatchObject(REFUSAL);
  });

  test.each([
    [['auth.token'], { tokens: 1, tokenId: 2, token2: 3 }, 1],
    [['auth.token'], { name: '' }, 1],
    [['auth.token'], null, 0],
    [['auth.token'], { token: null, taken: 1 }, 0],
    [['auth.token', 'auth.taken'], { taken: 1 }, 1],
    [['auth.token', 'rows.*.token'], { token: null }, 0],
  ])('is allowed for an optional key: %j in %j', async (paths, auth, warnings) => {
    const store = folder.start({ auth, rows: {} }, withSecrets(paths));
    await store.flush();
    for (const next of [{ ...auth, token: 'hunter2' }, { taken: 2 }]) {
      store.set('auth', next);
      await store.flush();
    }
    expect([store.errors, warn.mock.calls.length]).toEqual([[], warnings]);
  });

  test.each(['auth.pass', 'auth.token', 'account.password'])('%s warns once', async (path) => {
    const store = folder.start({ auth: { password: '' }, account: {} }, withSecrets([path]));
    store.set('account', { name: 'Ann' });
    await store.flush();
    expect(warn.mock.calls).toEqual([[expect.stringMatching(`"${path}".*plain text`)]]);
  });
});

test("switching to a purged file does not carry over the previous file's state", async () => {
  await folder.start({ user: '' }).purge();
  const store = folder.start({ user: '' }, { file: folder.file('bob.json') });
  store.set('user', 'Bob');
  expect(folder.save(store).getState().user).toBe('');
});

test('a purge that has rejected does not happen later', async () => {
  const store = folder.start({ user: 'Ann' });
  await store.flush();
  chmodSync(folder.file(), 0o400);
  await expect(store.purge()).rejects.toThrow('read-only');
  chmodSync(folder.file(), 0o600);
  await store.flush();
  expect(folder.json().state).toEqual({ user: 'Ann' });
});
