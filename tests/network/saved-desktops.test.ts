/** Saving in the folders that real desktops have, and the warning about state that is changed in place. */
import { closeSync, openSync } from 'node:fs';
import { errorWith, watchDisk } from '../support/disk';
import { PADDING, useFolder } from '../support/saving';

const folder = useFolder();

test.each([
  ['rename', 'EXDEV'],
  ['rename', 'UNKNOWN'],
  ['fsync', 'EINVAL'],
  ['fsync', 'ENOTSUP'],
])(
  'a folder that answers %s with %s is saved to, with a journal and a purge',
  async (call, code) => {
    const stopWatching = watchDisk(folder.path, ({ name }) => {
      if (name === call) throw errorWith(code);
    });
    try {
      let store = folder.start({ text: PADDING, n: 0 });
      for (const n of [1, 2, 3]) {
        store.set('n', n);
        await store.flush({ compact: n === 2 });
      }
      folder.crash();
      store = folder.start({ text: '', n: 0 });
      expect([store.getState().n, store.errors]).toEqual([3, []]);
      await store.purge();
      await store.stop();
      expect([folder.holders('xxx'), folder.list()]).toEqual([
        [],
        ['state.json', 'state.json.bak'],
      ]);
    } finally {
      stopWatching();
    }
  },
);

test('a copy that a full disk has interrupted is completed, and is not taken for an edit', async () => {
  let isFull = false;
  const stopWatching = watchDisk(folder.path, ({ name, path }) => {
    if (name === 'rename') throw errorWith('EXDEV');
    if (name === 'write' && isFull && path === folder.file()) throw errorWith('ENOSPC');
  });
  try {
    const store = folder.start({ n: 0 });
    await store.flush();
    isFull = true;
    store.set('n', 1);
    await expect(store.flush()).rejects.toThrow('ENOSPC');
    isFull = false;
    await store.flush();
    expect([folder.json().state, store.codes()]).toEqual([{ n: 1 }, ['SAVE_FAILED']]);
  } finally {
    stopWatching();
  }
});

test('a program that reads a leftover lock file does not stop the saving', async () => {
  folder.write('1234', 'state.json.lock');
  const reader = openSync(folder.file('state.json.lock'), 'r');
  const store = folder.start({ n: 0 });
  closeSync(reader);
  store.set('n', 1);
  await store.flush();
  expect([folder.json().state, store.errors]).toEqual([{ n: 1 }, []]);
});

test.each([
  [{}, ['The state at "sites.rows" was changed in place, so persist may not save']],
  [{ at: 'sites' }, ['The state at "sites.rows" was changed in place']],
  [{ omit: ['sites.rows'] }, []],
])(
  'with %j, a saved list that is sorted in place gives the warnings %j',
  async (options, expected) => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    try {
      const store = folder.start({ sites: { rows: [{ id: 1 }, { id: 2 }] } }, options);
      await store.flush();
      store.set('sites', ({ rows }) => ({ rows: [...rows.reverse()] }));
      await store.flush();
      expect(warn.mock.calls.map(String)).toEqual(
        expected.map((text) => expect.stringContaining(text)),
      );
    } finally {
      warn.mockRestore();
    }
  },
);

test('a change in place after stop() gives no warning', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  jest.useFakeTimers({ doNotFake: ['queueMicrotask', 'nextTick', 'performance'] });
  try {
    const store = folder.start({ rows: [1, 2] });
    await store.stop();
    store.getState().rows.reverse();
    jest.advanceTimersByTime(5000);
    expect(warn).not.toHaveBeenCalled();
  } finally {
    jest.useRealTimers();
    warn.mockRestore();
  }
});
