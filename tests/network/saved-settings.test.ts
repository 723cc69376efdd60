/** The `plain` and `watch` options of `persist`: a settings file that people edit. */
import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { z } from 'zod';
import { watchDisk } from '../support/disk';
import { startNetwork } from '../support/network';
import { PADDING, useFolder } from '../support/saving';

const folder = useFolder();
const settings = { theme: 'light', zoom: 1, servers: [] };
const schema = z.object({ theme: z.enum(['light', 'dark']), zoom: z.number() });

const start = (options, initial = settings) =>
  folder.start({ settings: initial }, { at: 'settings', plain: true, ...options });
const change = (store, changes) => store.set('settings', (old) => ({ ...old, ...changes }));
const settingsOf = (store) => store.getState().settings;
const write = (value, name) => folder.write(JSON.stringify(value), name);
const restoresIn = (store) => store.seen('@@electron-redux-comm/STATE_RESTORED').length;

/** Windows refuses to replace a file while any program looks at it, so an editor tries again. */
function renameAsEditor(from, to) {
  for (const deadline = Date.now() + 20_000; ;) {
    try {
      return renameSync(from, to);
    } catch (thrown) {
      if (thrown.code !== 'EPERM' || Date.now() > deadline) throw thrown;
    }
  }
}

async function until(isTrue) {
  for (const deadline = Date.now() + 20_000; !isTrue();) {
    if (Date.now() > deadline) throw new Error(`this did not become true: ${isTrue}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

describe('plain', () => {
  test('writes the value alone, with no journal, however large it is', async () => {
    const store = start({ omit: ['zoom'] });
    for (const servers of [[PADDING], [PADDING, { '~': ['Date', 1] }]]) {
      change(store, { servers, proxy: undefined });
      await store.flush({ compact: false });
      expect(folder.json()).toEqual({ theme: 'light', servers });
    }
    expect(folder.list()).toEqual(['state.json', 'state.json.bak', 'state.json.lock']);
    expect(settingsOf(start()).servers[1]).toEqual({ '~': ['Date', 1] });
  });

  test.each([new Date(0), NaN, new Map(), [undefined], 1n])(
    'cannot hold %p, and saves the rest',
    async (bad) => {
      const store = start();
      await store.flush();
      change(store, { theme: 'dark', servers: [bad] });
      await expect(store.flush()).rejects.toMatchObject({
        code: 'SAVE_FAILED',
        path: expect.stringMatching(/^servers\.0/),
      });
      expect(folder.json()).toEqual({ ...settings, theme: 'dark' });
    },
  );

  test('accepts comments and trailing commas, and keeps a copy before it first rewrites them', async () => {
    const text =
      '\ufeff{ // dark, please\r\n"theme": "dark", /* "zoom": 3, */ "zoom": 2, "servers": ["http://a/*b*/,]",],}';
    folder.write(text);
    const store = start({ omit: ['servers.*.busy'] });
    await store.flush();
    expect([settingsOf(store), folder.text()]).toEqual([
      { theme: 'dark', zoom: 2, servers: ['http://a/*b*/,]'] },
      text,
    ]);
    for (const zoom of [3, 4]) {
      change(store, { zoom });
      await store.flush();
    }
    expect([folder.json().zoom, folder.holders('please'), store.errors]).toEqual([
      4,
      ['state.json.commented'],
      [],
    ]);
  });

  test.each([
    ['{\n  /* a\n b */ "zoom": 2\n  "theme": "dark"\n}', 'line 4, column 3'],
    ['{ "zoom": 2, "zoom": 3 }', '"zoom" is there twice'],
    ["{ 'zoom': 2 }", 'a key in double quotes'],
    ['', 'the end of the file'],
  ])('names the mistake in %j', (text, message) => {
    folder.write(text);
    const store = start();
    expect(store.errors).toMatchObject([
      { code: 'FILE_DAMAGED', message: expect.stringContaining(message) },
    ]);
    expect([settingsOf(store), folder.text('state.json.damaged')]).toEqual([settings, text]);
  });

  test.each([[settings], [[]], [5]])('is purged to its initial value %j', async (initial) => {
    const store = start({}, initial);
    store.set(
      'settings',
      Array.isArray(initial) ? ['private'] : initial === 5 ? 6 : { theme: 'private' },
    );
    await store.flush();
    await store.purge();
    expect([settingsOf(start({}, initial)), folder.holders('private')]).toEqual([initial, []]);
  });

  test('saves several slices, and keeps the keys of other programs', async () => {
    write({ a: 1, theirs: true });
    const store = folder.start({ a: 0, b: 0 }, { plain: true, slices: ['a', 'b'] });
    await store.flush();
    expect([folder.json(), store.errors]).toEqual([{ a: 1, b: 0, theirs: true }, []]);
  });
});

describe('watch', () => {
  async function watching(options) {
    const store = start({ watch: true, schema, ...options });
    await store.flush();
    return store;
  }

  test.each([
    ['in place', (value) => write(value)],
    [
      'by rename',
      (value) => (write(value, 'new'), renameAsEditor(folder.file('new'), folder.file())),
    ],
    ['after a delete', (value) => (rmSync(folder.file()), write(value))],
  ])('takes in each save %s, gives it to the windows, and does not rewrite it', async (_, save) => {
    const network = startNetwork();
    const setUp = { state: { settings }, sync: { slices: ['settings'] } };
    const store = folder.save(network.openMain(setUp), {
      at: 'settings',
      plain: true,
      watch: true,
    });
    const desk = network.open('desk', setUp);
    await store.flush();
    for (const zoom of [2, 30]) {
      save({ zoom });
      await until(() => settingsOf(desk).zoom === zoom);
    }
    await store.stop();
    expect([settingsOf(desk), folder.text(), store.errors]).toEqual([
      { ...settings, zoom: 30 },
      '{"zoom":30}',
      [],
    ]);
  });

  test("does not take the app's own writes for edits", async () => {
    const store = await watching();
    for (const zoom of [2, 3, 2]) {
      change(store, { zoom });
      await store.flush();
    }
    write({ ...folder.json(), theme: 'dark' });
    await until(() => settingsOf(store).theme === 'dark');
    expect([restoresIn(store), store.errors]).toEqual([1, []]);
  });

  test("keeps the app's unsaved changes, and its omitted values", async () => {
    const [a, b, c, d] = ['a', 'b', 'c', 'd'].map((id) => ({ id, port: 1 }));
    const store = await watching({ omit: ['servers.*.busy'] });
    change(store, { servers: [a, b, c] });
    await store.flush();
    change(store, {
      zoom: 2,
      theme: 'dark',
      servers: [{ ...a, busy: true }, { ...b, port: 2 }, c, d],
    });
    write({ theme: 'light', zoom: 3, servers: [b, { ...a, port: 3 }], extra: 1 });
    await store.flush();
    const servers = [{ ...b, port: 2 }, { ...a, port: 3 }, d];
    expect(folder.json()).toEqual({ theme: 'dark', zoom: 3, servers, extra: 1 });
    expect([settingsOf(store).servers[1].busy, store.errors]).toEqual([true, []]);
  });

  test('takes in an edit that lands in the middle of a save', async () => {
    const store = await watching();
    const stopWatching = watchDisk(folder.path, ({ name }) => {
      if (name === 'fsync' && folder.json().theme === 'light')
        write({ ...settings, theme: 'dark' });
    });
    change(store, { zoom: 2 });
    await store.flush().finally(stopWatching);
    expect([folder.json(), store.errors]).toEqual([{ ...settings, theme: 'dark', zoom: 2 }, []]);
  });

  test('waits for a half-written file, and says nothing if the rest follows', async () => {
    const store = await watching();
    folder.write('{ "zoom": ');
    let reads = 0;
    const stopWatching = watchDisk(folder.path, ({ name, path }) => {
      if (name === 'readFile' && path === folder.file() && ++reads === 2) write({ zoom: 2 });
    });
    await store.flush().finally(stopWatching);
    expect([settingsOf(store).zoom, store.errors]).toEqual([2, []]);
  });

  test('leaves a damaged file to its user, and saves again when it is corrected', async () => {
    const store = await watching();
    change(store, { theme: 'dark' });
    for (const text of ['{ "zoom": 2', '{ "zoom": 2, ]']) {
      folder.write(text);
      await expect(store.flush()).rejects.toMatchObject({ code: 'FILE_DAMAGED' });
      await expect(store.flush()).rejects.toThrow('line 1');
      expect(folder.text()).toBe(text);
    }
    write({ zoom: 2 });
    await until(() => folder.json().theme === 'dark');
    expect([folder.json().zoom, store.codes()]).toEqual([2, ['FILE_DAMAGED', 'FILE_DAMAGED']]);
  });

  test('starts from the backup if the file is damaged, and keeps that file as a copy at the quit', async () => {
    change(await watching(), { zoom: 2 });
    folder.stop();
    folder.write('{ oops');
    const store = start({ watch: true });
    expect([settingsOf(store).zoom, store.codes(), folder.text()]).toEqual([
      2,
      ['FILE_DAMAGED'],
      '{ oops',
    ]);
    await store.stop();
    expect([folder.json().zoom, folder.text('state.json.damaged')]).toEqual([2, '{ oops']);
  });

  test('reports a value that the schema rejects, and leaves the file as the user wrote it', async () => {
    const store = await watching();
    write({ theme: 'drak', zoom: 2 });
    await store.flush();
    expect([settingsOf(store), folder.json().theme]).toEqual([{ ...settings, zoom: 2 }, 'drak']);
    expect([store.codes(), folder.json('state.json.dropped').theme]).toEqual([
      ['STATE_MISMATCH'],
      'drak',
    ]);
  });

  test('a strict schema reports a misspelt key, and keeps the other settings', async () => {
    const store = await watching({
      schema: z.strictObject({ ...schema.shape, servers: z.array(z.string()) }),
    });
    write({ theme: 'dark', zomo: 2, zooom: 3 });
    await store.flush();
    expect(settingsOf(store)).toEqual({ ...settings, theme: 'dark' });
    expect(store.errors).toMatchObject([
      {
        code: 'STATE_MISMATCH',
        message: expect.stringMatching(/zomo \(Unrecognized key\), zooom/),
      },
    ]);
  });

  test('takes in an edit at the quit, and none after it', async () => {
    const store = await watching();
    change(store, { zoom: 2 });
    write({ theme: 'dark' });
    await store.stop();
    expect([folder.json(), store.errors]).toEqual([{ ...settings, theme: 'dark', zoom: 2 }, []]);
  });

  test('writes a deleted file again', async () => {
    const store = await watching();
    rmSync(folder.file());
    await store.flush();
    expect([folder.json(), store.errors]).toEqual([settings, []]);
  });

  test('does not open a closed document again', async () => {
    const store = await watching();
    store.set('settings', null);
    write({ zoom: 2 });
    await store.stop();
    expect([settingsOf(store), folder.json().zoom]).toEqual([null, 2]);
  });

  test('works on a file with a version and secrets, and encrypts a secret that was typed in', async () => {
    const options = {
      watch: true,
      version: 2,
      secrets: { paths: ['auth.token', 'auth.pin'], key: new Uint8Array(32) },
    };
    const store = folder.start({ auth: { token: '', pin: '' }, text: PADDING, n: 0 }, options);
    store.set('auth', { token: 'hunter2', pin: '' });
    await store.flush({ compact: false });
    const file = folder.json();
    write({
      ...file,
      state: { ...file.state, n: 1, auth: { ...file.state.auth, pin: 'typed-in' } },
    });
    await store.flush({ compact: false });
    expect(store.getState()).toMatchObject({ auth: { token: 'hunter2', pin: 'typed-in' }, n: 1 });
    expect([folder.holders('hunter2'), folder.holders('typed-in'), store.errors]).toEqual([
      [],
      [],
      [],
    ]);
    expect(folder.list()).not.toContain('state.json.journal');
  });

  // Windows lets only some users make a symbolic link.
  if (process.platform !== 'win32') {
    test('follows a symbolic link, and reports when a save has replaced the link', async () => {
      write(settings, 'target.json');
      symlinkSync(folder.file('target.json'), folder.file());
      const store = await watching();
      write({ zoom: 2 });
      await until(() => settingsOf(store).zoom === 2);
      write({ zoom: 3 }, 'new');
      renameAsEditor(folder.file('new'), folder.file('target.json'));
      await until(() => settingsOf(store).zoom === 3);
      expect(store.errors).toEqual([]);

      write({ zoom: 4 }, 'new');
      renameAsEditor(folder.file('new'), folder.file());
      await until(() => store.errors.length > 0);
      expect(store.errors[0].message).toContain('is no longer a link');
    });
  }
});

test("an edit of a watched file is taken in at any step of the app's own save", async () => {
  const store = start({ watch: true });
  await store.flush();
  for (let step = 0, isReached = true; isReached; step++) {
    let steps = 0;
    isReached = false;
    const stopWatching = watchDisk(folder.path, ({ name, args }) => {
      // No program can prevent an edit between its last look at a file and its rename.
      if ((name === 'rename' && args[1] === folder.file()) || steps++ !== step) return;
      isReached = true;
      write({ ...folder.json(), theme: `edit ${step}` }, 'edited');
      renameAsEditor(folder.file('edited'), folder.file());
    });
    change(store, { zoom: step + 2 });
    await store.flush().finally(stopWatching);
    await store.flush();
    if (isReached)
      expect(settingsOf(store)).toMatchObject({ theme: `edit ${step}`, zoom: step + 2 });
  }
  expect(store.errors).toEqual([]);
});
