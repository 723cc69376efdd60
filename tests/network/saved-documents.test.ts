/** The `at` and `schema` options of `persist`, and several files for one store. */
import { createEntityAdapter } from '@reduxjs/toolkit';
import { type } from 'arktype';
import { persist } from 'electron-redux-comm/persist';
import { Map as ImmutableMap } from 'immutable';
import * as v from 'valibot';
import { z } from 'zod';
import { startNetwork } from '../support/network';
import { PADDING, useFolder } from '../support/saving';
import { share } from '../support/shared';

const KEY = new Uint8Array(32);
const running = [];
// This comes before the folder is removed, because Windows cannot delete a locked file.
afterEach(() => running.splice(0).forEach((saved) => void saved.stop()));
const folder = useFolder();

/** A store that can be saved to several files at once. */
function startApp(state) {
  running.splice(0).forEach((saved) => void saved.stop());
  const store = startNetwork().openMain({ state });
  const errors = [];
  function open(name, options) {
    const saved = persist(store, {
      file: folder.file(name),
      onError: (e) => errors.push(e),
      ...options,
    });
    running.push(saved);
    return saved;
  }
  return { ...store, open, errors, codes: () => errors.map(({ code }) => code) };
}

describe('at', () => {
  const put = (app, id, value) => app.set('docs', (docs) => ({ ...docs, [id]: value }));

  test.each(['', PADDING])(
    'saves each document to its own file, and opens it under any id (%#)',
    async (text) => {
      let app = startApp({ docs: {}, ui: 1 });
      const options = { omit: ['cursor'], secrets: { paths: ['token'], key: KEY } };
      for (const id of ['a', 'b']) {
        put(app, id, { text, title: id, cursor: 5, token: 'hunter2' });
        await app.open(`${id}.json`, { at: ['docs', id], ...options }).flush();
      }
      put(app, 'a', { ...app.getState().docs.a, title: 'edited' });
      await running[0].flush({ compact: false });
      expect(Object.keys(folder.json('b.json').state)).toEqual(['text', 'title', 'token']);
      expect(folder.holders('hunter2')).toEqual([]);

      app = startApp({ docs: {}, ui: 1 });
      app.open('a.json', { at: 'docs.x', ...options });
      app.open('b.json', {
        at: ['docs', 7],
        ...options,
        version: 2,
        migrate: (doc) => ({ ...doc, n: 2 }),
      });
      expect([app.getState().docs, app.errors]).toEqual([
        {
          x: { text, title: 'edited', token: 'hunter2' },
          7: { text, title: 'b', token: 'hunter2', n: 2 },
        },
        [],
      ]);
    },
  );

  test.each([
    ['deleted', {}],
    ['set to null', { a: null }],
  ])('a document that is %s keeps its file, with its last edit', async (_, closed) => {
    const app = startApp({ docs: {} });
    const saved = app.open('a.json', { at: 'docs.a' });
    await saved.flush();
    expect(folder.list()).not.toContain('a.json');
    put(app, 'a', { title: 'last' });
    app.set('docs', closed);
    await saved.stop();
    expect([folder.json('a.json').state, app.errors]).toEqual([{ title: 'last' }, []]);
  });

  test('works in an Immutable Map with numeric keys, and in a shared store', async () => {
    folder.write(JSON.stringify({ format: 1, version: 1, state: { title: 'one' } }), 'a.json');
    const app = startApp({ docs: ImmutableMap() });
    await app.open('a.json', { at: ['docs', 1] }).stop();
    expect(app.getState().docs.get(1)).toEqual({ title: 'one' });
    const shared = folder.save(share(startNetwork().main, {}), {
      file: folder.file('a.json'),
      at: 'open.a',
    });
    expect(shared.getState()).toEqual({ open: { a: { title: 'one' } } });
  });

  test('a document that was in the store before its first save gives no defaults to the next', async () => {
    folder.writeState({ cells: { B2: 'mine' } });
    const app = startApp({ docs: {} });
    put(app, 'open', { password: 'hunter2', cells: { A1: 'salary' } });
    await app.open('untitled.json', { at: 'docs.open' }).stop();
    await app.open('state.json', { at: 'docs.open' }).stop();
    expect(folder.json().state).toEqual({ cells: { B2: 'mine' } });
    expect([app.getState().docs.open, app.errors]).toEqual([folder.json().state, []]);
  });

  test.each([{}, { plain: true, watch: true }])(
    'a file that is no document is left as it is, with %j',
    async (options) => {
      folder.write('Dear diary');
      const app = startApp({ docs: {} });
      const saved = app.open('state.json', { at: 'docs.a', ...options });
      put(app, 'a', { title: '' });
      await expect(saved.stop()).rejects.toMatchObject({ code: 'LOAD_FAILED' });
      expect([folder.text(), app.codes()]).toEqual(['Dear diary', ['LOAD_FAILED']]);
    },
  );

  test.each([
    ['dcos.a', ['Did you mean "docs"?']],
    ['lazy', ['the state has no "lazy"']],
    ['docs.entites.a', ['Did you mean "entities"?']],
    ['docs.entities.notes', []],
  ])('%s, for a new file, is reported as %j', (at, texts) => {
    const app = startApp({ docs: { entities: { note: {} } } });
    app.open('a.json', { at });
    expect(app.errors).toMatchObject(
      texts.map((text) => ({ code: 'INVALID_OPTION', message: expect.stringContaining(text) })),
    );
  });

  test('a purged document is not opened', async () => {
    let app = startApp({ docs: { a: { title: 'secret' } } });
    await app.open('a.json', { at: 'docs.a' }).purge();
    app = startApp({ docs: {} });
    app.open('a.json', { at: 'docs.a' });
    expect([app.getState().docs, folder.holders('secret'), app.errors]).toEqual([{}, [], []]);
  });

  test.each([
    ['lazy.a', 'no reducer that keeps a value at "lazy.a"'],
    ['list.0', 'list is an array'],
  ])('leaves the file alone if the store cannot hold %s', (at, message) => {
    folder.writeState({ title: 'one' });
    const app = startApp({ list: [] });
    app.open('state.json', { at });
    expect(app.errors).toMatchObject([
      { code: 'LOAD_FAILED', message: expect.stringContaining(message) },
    ]);
  });

  test.each([
    [{ at: 'docs.*' }, 'without *'],
    [{ at: 'ElectronReduxComm' }, "in the app's state"],
    [{ at: [] }, 'persist.at'],
    [{ at: 'docs', slices: ['docs'] }, 'at cannot be combined with slices'],
    [{ plain: true, version: 1 }, 'plain cannot be combined with version'],
    [{ plain: true, secrets: { paths: [], key: KEY } }, 'plain cannot be combined with secrets'],
    [{ schema: {} }, 'a Standard Schema'],
  ])('%j is refused', (options, message) => {
    expect(() => startApp({ docs: {} }).open('a.json', options)).toThrow(message);
  });
});

describe('loading a file changes no value that another file saves', () => {
  const initial = { spaces: { a: { n: 0 }, b: { n: 0 } } };

  test.each([
    [
      'omit',
      { slices: ['spaces'], omit: ['spaces.b'] },
      { slices: ['spaces'], omit: ['spaces.a'] },
    ],
    ['at', { at: 'spaces.a' }, { omit: ['spaces.a'] }],
    ['at, second', { omit: ['spaces.b'] }, { at: 'spaces.b' }],
  ])('when the files share a slice by %s', (_, first, second) => {
    function start() {
      const app = startApp(initial);
      app.open('a.json', first);
      app.open('b.json', second);
      return app;
    }
    const spaces = { a: { n: 1 }, b: { n: 2 } };
    start().set('spaces', spaces);
    for (const app of [start(), start()])
      expect([app.getState().spaces, app.errors]).toEqual([spaces, []]);
  });

  test('and a value that both files hold is reported, and kept in a copy', () => {
    folder.writeState({ spaces: { a: { n: 77 } } });
    const app = startApp(initial);
    app.open('all.json');
    app.open('state.json', { slices: ['spaces'] });
    expect([app.getState().spaces, folder.holders('77')]).toEqual([
      initial.spaces,
      ['state.json.dropped'],
    ]);
    expect(app.errors).toMatchObject([{ code: 'STATE_MISMATCH', path: 'spaces' }]);
  });

  test.each([
    [{}, { at: 'spaces.c' }],
    [{ at: 'spaces.c' }, {}],
  ])('and a document that two files would hold is reported before it exists (%#)', (...options) => {
    const app = startApp(initial);
    options.forEach((each, at) => app.open(`${at}.json`, each));
    expect(app.errors).toMatchObject([{ code: 'INVALID_OPTION', path: 'spaces.c' }]);
  });

  test('and a document is not overwritten with the one that is open in its place', async () => {
    folder.writeState({ n: 77 });
    const app = startApp(initial);
    const first = app.open('first.json', { at: 'spaces.a' });
    await expect(app.open('state.json', { at: 'spaces.a' }).stop()).rejects.toThrow(
      'first.json saves spaces.a too',
    );
    await first.stop();
    app.open('state.json', { at: 'spaces.a' });
    expect(app.getState().spaces.a).toEqual({ n: 77 });
  });
});

describe.each([
  [
    'Zod',
    z.object({
      zoom: z.number(),
      proxy: z.string().optional(),
      recent: z.array(z.object({ path: z.string() })),
      notes: z.object({ entities: z.record(z.string(), z.object({ text: z.string() })) }),
    }),
  ],
  [
    'Valibot',
    v.object({
      zoom: v.number(),
      proxy: v.optional(v.string()),
      recent: v.array(v.object({ path: v.string() })),
      notes: v.object({ entities: v.record(v.string(), v.object({ text: v.string() })) }),
    }),
  ],
  [
    'ArkType',
    type({
      zoom: 'number',
      'proxy?': 'string',
      recent: type({ path: 'string' }).array(),
      notes: { entities: { '[string]': { text: 'string' } } },
    }),
  ],
])('a schema from %s', (_, schema) => {
  const initial = { zoom: 1, recent: [], notes: createEntityAdapter().getInitialState() };

  test('replaces or leaves out what it rejects, and keeps the rest', () => {
    const entities = { a: { id: 'a', text: 'fine' }, b: { id: 'b', text: 5 } };
    folder.writeState({
      zoom: 'large',
      proxy: 8080,
      unknown: true,
      recent: [{}, { path: '/a', pinned: true }, { path: null }, 7],
      notes: { ids: ['a', 'b'], entities },
    });
    const original = folder.text();
    const store = folder.start({ prefs: initial }, { at: 'prefs', schema });
    expect(store.getState().prefs).toEqual({
      zoom: 1,
      unknown: true,
      recent: [{ path: '/a', pinned: true }],
      notes: { ids: ['a'], entities: { a: entities.a } },
    });
    expect([store.codes(), folder.text('state.json.dropped')]).toEqual([
      ['STATE_MISMATCH'],
      original,
    ]);
    for (const path of ['zoom', 'proxy', 'recent.0.path', 'recent.3', 'notes.entities.b.text'])
      expect(store.errors[0].message).toContain(`${path} (`);
    expect(folder.start({ prefs: initial }, { at: 'prefs', schema }).errors).toEqual([]);
  });

  test('sees the state after migrate and defaults', () => {
    folder.writeState({ zoom: '2' });
    const store = folder.start(initial, {
      schema,
      version: 2,
      migrate: ({ zoom }) => ({ zoom: Number(zoom) }),
    });
    expect([store.getState().zoom, store.errors]).toEqual([2, []]);
  });
});

describe('a schema', () => {
  test('checks an import', () => {
    const schema = z.object({ zoom: z.number() });
    const store = folder.start({ zoom: 1 }, { schema, importState: () => ({ zoom: 'x' }) });
    expect([store.getState().zoom, store.codes()]).toEqual([1, ['STATE_MISMATCH']]);
  });

  test('does not blame the file for an omitted value, an undecrypted secret or an initial value', () => {
    const initial = { name: '', rows: [] };
    const options = { omit: ['rows.*.busy'], secrets: { paths: ['rows.*.token'], key: KEY } };
    folder.start(initial, options).set('rows', [{ id: 1, busy: true, token: 'hunter2' }]);
    const schema = z.object({
      name: z.string().min(1),
      rows: z.array(z.object({ busy: z.boolean(), token: z.string() })),
    });
    const secrets = { ...options.secrets, key: new Uint8Array(32).fill(1) };
    const store = folder.start(initial, { ...options, secrets, schema });
    expect([store.getState().rows, store.codes()]).toEqual([[{ id: 1 }], ['DECRYPT_FAILED']]);
  });

  test('leaves out an entry that lacks a required field, in a map whose entries have no ids', () => {
    folder.writeState({ keys: { save: { key: 's' }, open: { key: 5 } } });
    const schema = z.object({ keys: z.record(z.string(), z.object({ key: z.string() })) });
    expect(folder.start({ keys: {} }, { schema }).getState().keys).toEqual({ save: { key: 's' } });
  });

  const proxy = z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('none') }),
    z.object({ kind: z.literal('http'), port: z.number() }),
  ]);
  const range = z
    .object({ min: z.number(), max: z.number() })
    .refine(({ min, max }) => min < max, { path: ['max'] });
  test.each([
    [{ kind: 'http' }, { kind: 'none' }, proxy],
    [{ kind: 'http', port: 'x' }, { kind: 'none' }, proxy],
    [{ min: 50, max: 20 }, { min: 0, max: 10 }, range],
  ])('resets all of %j, which no repair of one field can make valid', (wrong, value, shape) => {
    folder.writeState({ value: wrong, zoom: 2 });
    const store = folder.start({ value, zoom: 1 }, { schema: z.object({ value: shape }) });
    expect([store.getState(), store.codes()]).toMatchObject([{ zoom: 2 }, ['STATE_MISMATCH']]);
    expect(store.getState().value).toEqual(value);
  });

  test('that rejects many rows reads each row a bounded number of times', () => {
    const schema = z.object({ rows: z.record(z.string(), z.object({ n: z.number() })) });
    const readsFor = (size) => {
      let reads = 0;
      const entries = Array.from({ length: size }, (_, id) => [id, { id: `${id}`, n: 'x' }]);
      const rows = new Proxy(Object.fromEntries(entries), {
        get: (target, key) => (reads++, target[key]),
      });
      const options = { file: folder.file(`${size}.json`), schema, importState: () => ({ rows }) };
      expect(folder.start({ rows: {} }, options).getState().rows).toEqual({});
      return reads;
    };
    expect(readsFor(1000) / readsFor(100)).toBeLessThan(11);
  });

  test.each([
    ['has a wrong type', z.object({ other: z.number() }), 'expected number, received string'],
    ['rejects a whole document', z.object({ title: z.string() }), 'the schema rejects title'],
    ['is asynchronous', z.object({}).refine(async () => true), 'returned a promise'],
  ])('that %s leaves the file as it is', async (_, schema, message) => {
    folder.writeState({ other: 'program' });
    const original = folder.text();
    const store = folder.start({ docs: {} }, { at: 'docs.a', schema });
    await expect(store.stop()).rejects.toThrow(message);
    expect([store.getState().docs, folder.text()]).toEqual([{}, original]);
  });
});
