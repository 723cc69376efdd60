/**
 * Crash safety of `persist`. Plays random histories of edits, flushes, lazy slices, two files,
 * migrations and restarts. At each file operation in turn, the writer is killed or the operation
 * fails.
 *
 * `SOAK_HISTORIES` sets the number of histories, and `SOAK_SEED` the first seed.
 */
import { mkdirSync } from 'node:fs';
import { errorWith, restoreImage, watchDisk, watchImages } from '../support/disk';
import { useFolder } from '../support/saving';
import { createHistory, inspect } from '../support/saving-model/history';

const HISTORIES = Number(process.env.SOAK_HISTORIES ?? (process.env.FULL_TESTS === '1' ? 2 : 1));
const seeds = Array.from({ length: HISTORIES }, (_, at) => Number(process.env.SOAK_SEED ?? 0) + at);

const folder = useFolder();
let path;
beforeEach(() => mkdirSync((path = folder.file('app'))));

const SET_UPS = [
  ...seeds.map((seed) => [seed, 'slices', 'that works', {}, 16]),
  ...seeds.slice(0, Math.ceil(HISTORIES / 2)).flatMap((seed) => [
    [seed, 'documents', 'that works', {}, 10],
    [seed, 'documents', 'without rename and fsync', { rename: 'EXDEV', fsync: 'EINVAL' }, 6],
  ]),
];

test.each(SET_UPS)(
  'history %i of %s, in a folder %s, killed at every file operation, loses nothing that was flushed',
  async (seed, kind, _, refusals, steps) => {
    const history = createHistory(seed, path, kind);
    const kills = [];
    const onImage = (image) => kills.push([image, history.expectation()]);
    const stopWatching = watchImages(path, onImage, refusals);
    await history.play(steps, { mustCompact: true }).finally(stopWatching);

    const faults = kills.flatMap(
      ([image, expected]) => inspect(image, expected, folder.file('killed')).faults,
    );
    expect([...history.errors, ...history.faults, ...faults]).toEqual([]);
    // Check that the history covered the riskiest moment: mid-compaction, with two journals on
    // disk.
    expect(kills.some(([image]) => [...image.keys()].some((name) => /journal-/.test(name)))).toBe(
      true,
    );
  },
  300_000,
);

test.each(seeds.slice(0, Math.ceil(HISTORIES / 2)))(
  'history %i, with each file operation failing in turn, loses nothing that was flushed',
  async (seed) => {
    const codes = new Set();
    for (let failing = 1, calls = Infinity; failing <= calls; failing++) {
      restoreImage(new Map(), path);
      const history = createHistory(seed, path);
      calls = 0;
      const stopWatching = watchDisk(path, ({ name, path: file }) => {
        if (name !== 'close' && !file.endsWith('.lock') && ++calls === failing)
          throw errorWith('EIO');
      });
      await history.play(4).finally(stopWatching);
      expect({ failing, faults: history.faults }).toEqual({ failing, faults: [] });
      for (const { code } of history.errors) codes.add(code);
    }
    expect([...codes]).toEqual(['SAVE_FAILED']);
  },
  600_000,
);

test('a file is fsynced before it is renamed, and a journal record before its flush resolves', async () => {
  const unsynced = new Set();
  const renamed = [];
  const stopWatching = watchDisk(path, ({ name, path: file }) => {
    if (name === 'write' && !file.endsWith('.lock')) unsynced.add(file);
    if (name === 'fsync') unsynced.delete(file);
    if (name === 'rename') renamed.push(unsynced.has(file));
  });
  const store = folder.start({ a: 0 }, { file: `${path}/state.json` });
  try {
    for (let count = 0; count < 8; count++) {
      store.set('a', [String(count >> 2).repeat(100_000), count]);
      await store.flush({ compact: count % 4 === 3 });
      expect([...unsynced]).toEqual([]);
    }
  } finally {
    stopWatching();
  }
  expect(new Set(renamed)).toEqual(new Set([false]));
});
