/** Saving a large state: the journal, compaction, and recovery after a crash. */
import { appendFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { Map as ImmutableMap } from 'immutable';
import undoable, { ActionCreators } from 'redux-undo';
import { applyEdit, edit, runs, valueWithAnyKeys } from '../support/arbitraries';
import { takeImage, restoreImage, watchDisk } from '../support/disk';
import { startNetwork } from '../support/network';
import { expectSame } from '../support/same';
import { PADDING, useFolder } from '../support/saving';

const folder = useFolder();
const INITIAL = { padding: PADDING, a: 0 };
const sizeOf = (name) => statSync(folder.file(name)).size;
const sampleOf = (name) => readFileSync(join(__dirname, '../samples', name));

/** A store whose snapshot has `a: 0`, and whose journal has each of these values in turn. */
async function startWith(...values) {
  const store = folder.start(INITIAL);
  await store.flush();
  for (const value of values) {
    store.set('a', value);
    await store.flush({ compact: false });
  }
  return store;
}

test('a save appends to the journal, and flush() and stop() bring the JSON file up to date', async () => {
  const store = await startWith(1, 2);
  expect([folder.json().state.a, sizeOf('state.json.journal') < 200]).toEqual([0, true]);
  await store.flush();
  expect(folder.json().state.a).toBe(2);
  store.set('a', 3);
  await store.stop();
  expect([folder.json().state.a, folder.list()]).toEqual([3, ['state.json', 'state.json.bak']]);
  expect(folder.text('state.json.bak')).toBe(folder.text());
});

test('any series of edits is restored after a crash', async () => {
  await fc.assert(
    fc.asyncProperty(valueWithAnyKeys, fc.array(edit, { maxLength: 5 }), async (first, edits) => {
      const values = edits.reduce((all, each) => [...all, applyEdit(all.at(-1), each)], [first]);
      await startWith(...values.map((value) => ({ value })));
      folder.crash();
      const store = folder.start(INITIAL);
      expect(store.errors).toEqual([]);
      expectSame(store.getState().a, { value: values.at(-1) });
    }),
    runs(25),
  );
});

test('the sample of format 1 opens', () => {
  folder.write(sampleOf('journal-1/state.json'));
  folder.write(sampleOf('journal-1/state.json.journal'), 'state.json.journal');
  const store = folder.start({ notes: [], draft: '', tags: null, selected: null });
  const { notes, draft, tags, selected } = store.getState();
  expect([store.errors, notes, draft]).toEqual([
    [],
    [
      { id: 2, title: 'Bröd', due: new Date(1e12) },
      { id: 1, title: 'Oat milk' },
    ],
    `${'word '.repeat(30)}and more`,
  ]);
  expectSame(tags, ImmutableMap({ home: 2 }));
  expect(selected).toBe(notes[0]);
});

test('an undo history adds only its changes to the journal, and can be undone after a crash', async () => {
  const rows = Array.from({ length: 3000 }, (_, id) => ({ id, text: 'word' }));
  const doc = undoable((state = rows, { type, id }) =>
    type === 'EDIT' ? state.with(id, { id }) : state,
  );
  const start = () => folder.save(startNetwork().openMain({ reducers: { doc } }));
  const first = start();
  await first.flush();
  for (const id of [1, 2, 3]) {
    first.dispatch({ type: 'EDIT', id });
    await first.flush({ compact: false });
  }
  expect(sizeOf('state.json.journal')).toBeLessThan(2000);
  folder.crash();
  const second = start();
  second.dispatch({ type: 'UNRELATED' });
  second.dispatch(ActionCreators.undo());
  expect(second.getState().doc.present.slice(1, 4)).toEqual([{ id: 1 }, { id: 2 }, rows[3]]);
});

test('compaction keeps the journal smaller than the snapshot, and write amplification below 3', async () => {
  const store = await startWith();
  const written = { journal: 0, all: 0 };
  let longest = 0;
  const stopWatching = watchDisk(folder.path, ({ name, path, args }) => {
    if (name !== 'write') return;
    written.all += args[3];
    if (path.includes('.journal')) written.journal += args[3];
  });
  for (let count = 0; count < 200; count++) {
    store.set('a', [
      Array(100)
        .fill(count + 1000)
        .join(),
      count,
    ]);
    await store.flush({ compact: false });
    longest = Math.max(longest, sizeOf('state.json.journal'));
  }
  stopWatching();
  expect(folder.json().state.a[1]).toBeGreaterThan(100);
  expect(longest).toBeLessThan(sizeOf());
  expect(written.all / written.journal).toBeLessThan(3);
});

test('changes reach the journal while a snapshot is being encoded', async () => {
  const store = await startWith(Array.from({ length: 100_000 }, (_, id) => ({ id })));
  store.set('a', (rows) => rows.with(0, 'before'));
  let isCompacted = false;
  const compaction = store.flush().then(() => (isCompacted = true));
  await store.flush({ compact: false });
  store.set('a', (rows) => rows.with(1, 'during'));
  await store.flush({ compact: false });
  expect(isCompacted).toBe(false);
  await compaction;
  folder.crash();
  expect(folder.start(INITIAL).getState().a.slice(0, 2)).toEqual(['before', 'during']);
});

test('a routine save makes no synchronous file system call', async () => {
  const store = await startWith();
  const calls = [];
  const stopWatching = watchDisk(folder.path, (call) => calls.push(call));
  for (const value of [1, [PADDING], 2]) {
    store.set('a', value);
    await store.flush({ compact: value === 2 });
  }
  stopWatching();
  const blocking = calls.filter(
    ({ isSync, name }) => isSync && (name !== 'readFile' || process.platform !== 'win32'),
  );
  expect([calls.length > 0, blocking]).toEqual([true, []]);
});

test('stop() saves the latest state at any point during an append or a compaction', async () => {
  for (let turns = 0; turns < 60; turns++) {
    const store = await startWith('in the journal');
    store.set('a', 'old');
    const flushed = store.flush();
    for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
    store.set('a', turns);
    const stopped = store.stop();
    expect(folder.json().state.a).toBe(turns);
    const next = folder.start(INITIAL);
    await Promise.all([stopped, flushed, next.stop()]);
    expect([next.getState().a, store.errors, next.errors]).toEqual([turns, [], []]);
    expect(folder.list()).toEqual(['state.json', 'state.json.bak']);
  }
});

describe('after a crash', () => {
  test('an incomplete last record is dropped, and saving goes on', async () => {
    await startWith(1, 2);
    folder.crash();
    appendFileSync(folder.file('state.json.journal'), '0badc0de [1,null,"sta');
    const store = folder.start(INITIAL);
    expect([store.getState().a, store.errors]).toEqual([2, []]);
    store.set('a', 3);
    await store.flush({ compact: false });
    folder.crash();
    expect(folder.start(INITIAL).getState().a).toBe(3);
  });

  test.each([
    ['a changed record', (lines) => lines.with(2, lines[2].replace('two', 'tow')), 'one', 'line 3'],
    ['a missing record', (lines) => lines.toSpliced(2, 1), 'one', 'line 3'],
    ['a damaged first line', (lines) => lines.with(0, '{'), 0, 'line 1'],
  ])(
    'a journal with %s is loaded up to the damage, kept as a copy, and reported',
    async (_, damage, value, line) => {
      await startWith('one', 'two', 'three');
      folder.crash();
      const damaged = damage(folder.text('state.json.journal').split('\n')).join('\n');
      folder.write(damaged, 'state.json.journal');
      const store = folder.start(INITIAL);
      expect([store.getState().a, store.errors, folder.text('state.json.unapplied')]).toEqual([
        value,
        [{ code: 'FILE_DAMAGED', message: expect.stringContaining(line) }],
        damaged,
      ]);
      expect(folder.start(INITIAL).errors).toEqual([]);
    },
  );

  test.each([
    ['edited', () => folder.write(folder.text().replace('"a": 0', '"a": 7')), 7],
    ['deleted', () => rmSync(folder.file()), 0],
  ])('the journal of a file that was %s is set aside, not applied', async (_, change, value) => {
    await startWith('unsaved');
    folder.crash();
    change();
    const store = folder.start(INITIAL);
    expect([store.getState().a, store.codes(), folder.holders('unsaved')]).toEqual([
      value,
      ['FILE_DAMAGED'],
      ['state.json.unapplied'],
    ]);
  });

  test('the journal applies to the backup of a damaged file', async () => {
    await startWith(1);
    folder.crash();
    folder.write('{');
    const store = folder.start(INITIAL);
    expect([store.getState().a, store.codes()]).toEqual([1, ['FILE_DAMAGED']]);
  });

  test('a journal of a newer format leaves all files as they are', async () => {
    await startWith(1);
    folder.crash();
    folder.write(
      folder.text('state.json.journal').replace('"format":1', '"format":2'),
      'state.json.journal',
    );
    const before = takeImage(folder.path);
    before.delete('state.json.lock');
    expect(folder.start(INITIAL).errors[0].message).toMatch("journal's format, 2");
    folder.stop();
    expect(takeImage(folder.path)).toEqual(before);
  });

  test('the journal is applied before a migration, and to the copy of the old version', async () => {
    await startWith(5);
    folder.crash();
    const store = folder.start(INITIAL, {
      version: 2,
      migrate: (old) => ({ ...old, a: old.a * 2 }),
    });
    expect([store.getState().a, folder.json('state.json.v1').state.a]).toEqual([10, 5]);
  });

  test('a slice that is no longer listed keeps its changes from the journal', async () => {
    await startWith([1], [1, 2]);
    folder.crash();
    folder.start(INITIAL, { slices: ['padding'] }).stop();
    expect(folder.json().state.a).toEqual([1, 2]);
  });
});

describe('while the app runs', () => {
  test.each([
    [
      'the file is edited',
      () => folder.write(folder.text().replace('"a": 0', '"a": 7')),
      ['FILE_IN_USE'],
    ],
    ['the file is deleted', () => rmSync(folder.file()), []],
    ['the journal is deleted', () => rmSync(folder.file('state.json.journal')), []],
    ['the journal is emptied', () => folder.write('', 'state.json.journal'), []],
    [
      'the files are replaced by their copies',
      () => restoreImage(takeImage(folder.path), folder.path),
      [],
    ],
  ])('a flush still saves the whole state if %s', async (_, change, codes) => {
    const store = await startWith([1]);
    change();
    store.set('a', [1, 2]);
    await store.flush({ compact: false });
    expect(store.codes()).toEqual(codes);
    folder.crash();
    expect(folder.start(INITIAL).getState().a).toEqual([1, 2]);
  });

  test('an unserializable value stops only its own slice from being saved', async () => {
    const store = await startWith([1]);
    store.set('a', [1, () => {}]);
    store.set('padding', `${PADDING}!`);
    for (const compact of [false, true]) {
      await expect(store.flush({ compact })).rejects.toMatchObject({ path: 'a.1' });
    }
    expect(store.codes()).toEqual(['SAVE_FAILED']);
    expect(folder.json().state).toEqual({ padding: `${PADDING}!`, a: [1] });
  });
});
