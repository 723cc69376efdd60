/** `persist` on a busy file system, and with files that other programs change. */
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  renameSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { errorWith, watchDisk } from '../support/disk';
import { PADDING, useFolder } from '../support/saving';

const folder = useFolder();
let stopWatching = () => {};
afterEach(() => stopWatching());

test.each(['EBUSY', 'EPERM'])('a file operation that fails with %s is retried', async (code) => {
  folder.writeState({ padding: PADDING, a: 1 });
  const refused = new Set();
  let isNextRefused = false;
  stopWatching = watchDisk(folder.path, ({ name, path }) => {
    const canBeBusy =
      ['readFile', 'rename', 'open'].includes(name) &&
      path.includes('state.json') &&
      !path.endsWith('.lock');
    if (!canBeBusy || !(isNextRefused = !isNextRefused)) return;
    refused.add(name);
    throw errorWith(code);
  });
  const store = folder.start({ padding: '', a: 0 });
  for (const compact of [false, false, true]) {
    store.set('a', (a) => a + 1);
    await store.flush({ compact });
  }
  store.set('a', (a) => a + 1);
  await store.stop();
  stopWatching();
  expect([store.errors, folder.json().state.a, refused.size]).toEqual([[], 5, 3]);
});

test('if the file stays busy during stop(), the last change is kept in the journal', async () => {
  const store = folder.start({ padding: PADDING, a: 0 });
  await store.flush();
  stopWatching = watchDisk(folder.path, ({ name, args }) => {
    if (name === 'rename' && args[1] === folder.file()) throw errorWith('EPERM');
  });
  store.set('a', 1);
  await expect(store.stop()).rejects.toMatchObject({ code: 'SAVE_FAILED' });
  stopWatching();
  const next = folder.start({ padding: '', a: 0 });
  expect([next.getState().a, next.errors]).toEqual([1, []]);
});

test('a failure to clean up after a cancelled save is reported, and rejects its flush', async () => {
  const store = folder.start({ a: 0 });
  stopWatching = watchDisk(folder.path, ({ name }) => {
    if (name === 'readdir') throw errorWith('EIO');
  });
  store.set('a', 1);
  const outcomes = [];
  store.flush().catch(({ code }) => outcomes.push(code));
  await store.stop().catch(({ code }) => outcomes.push(code));
  expect([outcomes, store.codes()]).toEqual([['SAVE_FAILED', 'SAVE_FAILED'], ['SAVE_FAILED']]);
});

test("a crash in the first line of a compaction's new journal is not reported as damage", () => {
  folder.writeState({ a: 1 });
  folder.write('{"format":2,"snap', 'state.json.journal-0123456789abcdef');
  const store = folder.start({ a: 0 });
  expect([store.getState().a, store.errors]).toEqual([1, []]);
});

test('a partial write is continued until the file is complete', async () => {
  stopWatching = watchDisk(folder.path, ({ name, args }) => {
    if (name === 'write' && Buffer.isBuffer(args[1])) args[3] = Math.min(args[3], 7);
  });
  await folder.start({ a: 'a text of some length' }).flush();
  expect(folder.json().state.a).toBe('a text of some length');
});

describe.each([
  ['a small state', ''],
  ['a large state', PADDING],
])('with %s', (_, padding) => {
  test('a file whose timestamps alone have changed is not treated as edited', async () => {
    const store = folder.start({ padding, a: 0 });
    for (const a of [1, 2, 3]) {
      store.set('a', a);
      await store.flush({ compact: a === 3 });
      utimesSync(folder.file(), a, a);
    }
    await store.stop();
    expect([store.errors, folder.list()]).toEqual([[], ['state.json', 'state.json.bak']]);
  });

  test("an edit that keeps the file's size and modification time is detected", async () => {
    const store = folder.start({ padding, a: 0 });
    await store.flush();
    const { atime, mtime } = statSync(folder.file());
    folder.write(folder.text().replace('"a": 0', '"a": 7'));
    utimesSync(folder.file(), atime, mtime);
    await store.flush();
    expect([
      store.codes(),
      folder.json().state.a,
      folder.json('state.json.edited').state.a,
    ]).toEqual([['FILE_IN_USE'], 0, 7]);
  });

  test('a read-only file is not replaced, and is saved once it is writable', async () => {
    folder.start({ padding, a: 0 }).stop();
    chmodSync(folder.file(), 0o400);
    const store = folder.start({ padding, a: 0 });
    await store.flush();
    store.set('a', 1);
    await expect(store.flush({ compact: false })).rejects.toThrow('state.json is read-only');
    expect(folder.json().state.a).toBe(0);
    chmodSync(folder.file(), 0o600);
    await store.flush();
    expect([store.codes(), folder.json().state.a]).toEqual([['SAVE_FAILED'], 1]);
  });
});

// Creating a symbolic link needs a special privilege on Windows.
if (process.platform !== 'win32') {
  describe('a symbolic link', () => {
    const isLink = () => lstatSync(folder.file()).isSymbolicLink();

    test('whose target does not exist yet has the target created', () => {
      mkdirSync(folder.file('dotfiles'));
      symlinkSync('dotfiles/real.json', folder.file());
      folder.start({ a: 1 }).stop();
      expect([isLink(), folder.json('dotfiles/real.json').state]).toEqual([true, { a: 1 }]);
    });

    test.each([
      ['to a file', 'drive/state.json', 'state.json'],
      ['to a folder', 'drive', 'state.json/state.json'],
    ])('%s on a drive that is missing is reported, and nothing is written', (_, target, file) => {
      symlinkSync(folder.file(target), folder.file());
      const store = folder.start({ a: 1 }, { file: folder.file(file) });
      folder.stop();
      expect([store.codes(), isLink(), folder.list()]).toEqual([
        ['LOAD_FAILED'],
        true,
        ['state.json'],
      ]);
    });

    test('that replaces the file while the app runs is not overwritten', async () => {
      const store = folder.start({ a: 0 });
      await store.flush();
      renameSync(folder.file(), folder.file('moved.json'));
      symlinkSync('moved.json', folder.file());
      store.set('a', 1);
      await expect(store.flush()).rejects.toThrow('has become a link');
      expect(isLink()).toBe(true);
    });
  });
}

test('stop() can be called from onError', async () => {
  const store = folder.start({ a: 0 }, { onError: () => void store.stop() });
  await store.flush();
  folder.writeState({ a: 'by hand' });
  store.set('a', 1);
  await store.flush();
  expect([folder.json().state.a, folder.json('state.json.edited').state.a]).toEqual([1, 'by hand']);
});
