/**
 * The `importState` option of `persist`. Importing from electron-store is tested in
 * tests/electron/saved-options.test.ts.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { combineReducers, legacy_createStore } from 'redux';
import { persistReducer, persistStore } from 'redux-persist';
import { restoreImage, watchImages } from '../support/disk';
import { settable } from '../support/network';
import { EVERY_STORE } from '../support/saved-stores';
import { useFolder } from '../support/saving';

const folder = useFolder();
const INITIAL = { prefs: { theme: 'light', font: 'serif' }, notes: [] };
const OLD = { prefs: { theme: 'dark' }, notes: ['Milk'] };
const IMPORTED = { prefs: { theme: 'dark', font: 'serif' }, notes: ['Milk'] };

/** Has the real redux-persist write `OLD` to a file, as its storage engines for Node do. */
async function writeWithReduxPersist(name) {
  const storage = {
    getItem: async () => null,
    setItem: async (_, text) => writeFileSync(folder.file(name), text),
    removeItem: async () => {},
  };
  const reducer = combineReducers({ prefs: settable('prefs', {}), notes: settable('notes', []) });
  const store = legacy_createStore(persistReducer({ key: 'root', storage }, reducer));
  const persistor = await new Promise((resolve) => {
    const made = persistStore(store, null, () => resolve(made));
  });
  for (const [slice, value] of Object.entries(OLD)) store.dispatch({ type: 'SET', slice, value });
  await persistor.flush();
}

const fromReduxPersist = ({ _persist, ...slices }) =>
  Object.fromEntries(Object.entries(slices).map(([key, text]) => [key, JSON.parse(text)]));

describe.each([
  ['the same name', 'state.json', 'state.json.imported'],
  ['another name', 'old.json', 'old.json'],
])("redux-persist's file under %s", (_, name, keptAs) => {
  const importState = (found) =>
    fromReduxPersist(found ?? JSON.parse(readFileSync(folder.file(name), 'utf8')));

  test('is imported once and saved immediately, and the original is kept', async () => {
    await writeWithReduxPersist(name);
    const original = folder.text(name);
    const options = { importState: jest.fn(importState), version: 3, migrate: jest.fn() };
    const store = folder.start(INITIAL, options);
    expect([folder.json(), folder.text(keptAs), store.errors]).toEqual([
      { format: 1, version: 3, state: IMPORTED },
      original,
      [],
    ]);
    expect(folder.start(INITIAL, options).getState()).toMatchObject(IMPORTED);
    expect([options.importState.mock.calls.length, options.migrate.mock.calls.length]).toEqual([
      1, 0,
    ]);
  });

  test('is imported without loss if the process is killed at any file operation', async () => {
    await writeWithReduxPersist(name);
    const original = folder.text(name);
    const images = [];
    const stopWatching = watchImages(folder.path, (image) => images.push(image));
    folder.start(INITIAL, { importState }).stop();
    stopWatching();
    expect(images.length).toBeGreaterThan(5);
    for (const image of images) {
      folder.stop();
      restoreImage(image, folder.path);
      const store = folder.start(INITIAL, { importState });
      expect([folder.json().state, folder.text(keptAs), store.errors]).toEqual([
        IMPORTED,
        original,
        [],
      ]);
    }
  });
});

test.each(EVERY_STORE)('%s is imported, with omit and secrets', (_, start, convert) => {
  folder.write(JSON.stringify({ ...OLD, prefs: { theme: 'dark', font: 'omitted' } }));
  const options = {
    importState: (found) => convert(found),
    omit: ['prefs.font'],
    secrets: { paths: ['notes'], key: new Uint8Array(32) },
  };
  const first = start(folder, INITIAL, options);
  expect([first.plain(), first.codes(), folder.holders('Milk')]).toEqual([
    IMPORTED,
    ['PLAINTEXT_COPY'],
    ['state.json.imported'],
  ]);
  const second = start(folder, INITIAL, options);
  expect([second.plain(), second.errors]).toEqual([IMPORTED, []]);
});

test.each([
  ['throws', () => null.x, 'importState threw'],
  ['is async', async () => OLD, 'importState must return'],
  ['returns no slices', () => 5, 'has no slices'],
  ['is missing', undefined, 'pass importState'],
])(
  'if importState %s, nothing is written, and the next start tries again',
  async (_, importState, message) => {
    folder.write(JSON.stringify(OLD));
    const store = folder.start(INITIAL, { importState });
    store.set('notes', ['new']);
    await expect(store.stop()).rejects.toThrow(message);
    expect([store.codes(), folder.list(), folder.json()]).toEqual([
      ['LOAD_FAILED'],
      ['state.json'],
      OLD,
    ]);
    expect(folder.start(INITIAL, { importState: (found) => found }).getState()).toMatchObject(
      IMPORTED,
    );
  },
);

test.each([
  null,
  [1],
  'text',
  { state: {}, version: 0 },
  { format: 'png', version: 2, state: 'CA' },
])('the foreign JSON %j is kept as a copy if importState returns nothing', (json) => {
  folder.write(JSON.stringify(json));
  const importState = jest.fn();
  const store = folder.start(INITIAL, { importState });
  expect([
    importState.mock.calls,
    folder.json('state.json.imported'),
    folder.json().state,
    store.errors,
  ]).toEqual([[[json]], json, INITIAL, []]);
});

test("a damaged file in the library's own format is restored from its backup, not imported", () => {
  folder.start(INITIAL).set('notes', ['own']);
  folder.stop();
  folder.write(folder.text().replace('"state"', '"stat"'));
  const store = folder.start(INITIAL, { importState: () => OLD });
  expect([store.getState().notes, store.codes()]).toEqual([['own'], ['FILE_DAMAGED']]);
});

test.each([
  [{ theme: 'dark' }, undefined, ['STATE_MISMATCH']],
  [{ notes: ['Milk'] }, ['prefs'], ['STATE_MISMATCH']],
  [{ notes: ['Milk'], lazy: 1 }, undefined, []],
  [{ lazy: 1 }, ['prefs', 'lazy'], []],
  [{}, undefined, []],
])('an import of %j with the slices %j reports %j', (state, slices, codes) => {
  const store = folder.start(INITIAL, { slices, importState: () => state });
  expect(store.codes()).toEqual(codes);
  expect(folder.json().state).toMatchObject(state);
});

test('an importState that rewrites the old file is not taken for another program', () => {
  folder.write('{"zoom":2}');
  const importState = (found) => (folder.write('{"view":{"zoom":2}}'), { view: found });
  const store = folder.start({ view: {} }, { importState });
  expect([folder.json().state, store.errors]).toEqual([{ view: { zoom: 2 } }, []]);
  expect(folder.text('state.json.imported')).toBe('{"zoom":2}');
});
