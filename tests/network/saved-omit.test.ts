/** The `omit` option of `persist`, validation of its paths, and saved RTK Query requests. */
import { combineSlices } from '@reduxjs/toolkit';
import { createApi } from '@reduxjs/toolkit/query';
import { persist } from 'electron-redux-comm/persist';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import fc from 'fast-check';
import { Record } from 'immutable';
import { createPatternMapper } from '../../lib/persist/state/path-patterns';
import { ABSENT } from '../../lib/values/container-kinds';
import { applyEdit, edit, runs, value } from '../support/arbitraries';
import { takeImage } from '../support/disk';
import { settable, startNetwork } from '../support/network';
import { expectSame, thrownBy } from '../support/same';
import { EVERY_STORE } from '../support/saved-stores';
import { PADDING, useFolder } from '../support/saving';

const folder = useFolder();

describe.each(EVERY_STORE)('in %s', (_, start) => {
  const omit = ['jobs.busy', 'chats.*.streaming', ['list', '*', 'a.b']];

  test.each(['', PADDING])(
    'omitted values are not saved, and changing them writes nothing (%#)',
    async (padding) => {
      const initial = {
        padding,
        jobs: { busy: false, done: 0 },
        chats: { first: { id: 'first', streaming: false } },
        list: [],
      };
      const store = start(folder, initial, { omit });
      await store.flush();
      store.setIn(['jobs', 'done'], 1);
      store.setIn(['chats', 'second'], { id: 'second', streaming: 'omitted' });
      store.setIn(['list', 0], { 'a.b': 'omitted', c: 1 });
      await store.flush({ compact: false });

      const before = takeImage(folder.path);
      for (const path of [
        ['jobs', 'busy'],
        ['chats', 'first', 'streaming'],
        ['list', 0, 'a.b'],
      ])
        store.setIn(path, 'omitted too');
      await store.flush({ compact: false });
      expect([takeImage(folder.path), folder.holders('omitted')]).toEqual([before, []]);

      folder.crash();
      const next = start(folder, initial, { omit });
      expect([next.plain(), next.errors]).toEqual([
        {
          ...initial,
          jobs: { busy: false, done: 1 },
          chats: { ...initial.chats, second: { id: 'second' } },
          list: [{ c: 1 }],
        },
        [],
      ]);
    },
  );

  test('a value that was saved before it was omitted is reset', () => {
    const initial = { jobs: { busy: false }, queue: ['initial'] };
    const first = start(folder, initial);
    first.setIn(['jobs', 'busy'], true);
    first.setIn(['queue'], ['a', 'b']);
    expect(start(folder, initial, { omit: ['jobs.busy', 'queue'] }).plain()).toEqual(initial);
  });
});

test('an omitted field of a built-in row gets its initial value, even if the row has moved', () => {
  const initial = { accounts: [{ id: 'demo', password: 'demo' }] };
  const start = () => folder.start(initial, { omit: ['accounts.*.password'] });
  start().set('accounts', (rows) => [{ id: 'work', password: 'own' }, ...rows]);
  expect(start().getState().accounts).toEqual([{ id: 'work' }, ...initial.accounts]);
});

test('an omitted value need not be serializable, and may be a field of a Record', () => {
  const Job = Record({ name: '', cancel: null });
  const options = { omit: ['job.cancel'] };
  const first = folder.start({ job: Job() }, options);
  first.set('job', Job({ name: 'export', cancel() {} }));
  const second = folder.start({ job: Job() }, options);
  expect([first.errors, second.errors]).toEqual([[], []]);
  expectSame(second.getState().job, Job({ name: 'export' }));
});

test('an omitted field of a lazy slice gets its initial value, also after a migration', () => {
  folder.writeState({ old: { busy: true, done: 1 } });
  const root = combineSlices({ core: () => 0 });
  const store = configureCommStore({
    reducer: root,
    middleware: () => [],
    comm: { connection: startNetwork().main },
  });
  const saved = folder.save(store, {
    slices: ['jobs'],
    omit: ['jobs.busy'],
    version: 2,
    migrate: ({ old }) => ({ jobs: old }),
  });
  root.inject({ reducerPath: 'jobs', reducer: settable('jobs', { busy: false, done: 0 }) });
  store.dispatch({ type: 'any' });
  expect([store.getState().jobs, saved.errors]).toEqual([{ busy: false, done: 1 }, []]);
});

test('the pattern mapper gives the same result incrementally as from scratch', () => {
  const step = fc.constantFrom('*', '*', 'a', 'b', '0', '1');
  const patterns = fc.array(fc.array(step, { minLength: 1, maxLength: 3 }), { maxLength: 2 });
  fc.assert(
    fc.property(
      patterns,
      patterns,
      value,
      fc.array(edit, { maxLength: 6 }),
      (omit, wrap, first, edits) => {
        const makeMapper = () =>
          createPatternMapper(
            { patterns: omit, onMatch: () => ABSENT, matchesInstances: false },
            { patterns: wrap, onMatch: (found) => ({ found }), matchesInstances: false },
          );
        const following = makeMapper();
        let state = first;
        following(state);
        for (const each of edits) {
          state = applyEdit(state, each);
          expectSame(following(state), makeMapper()(state));
        }
      },
    ),
    runs(500),
  );
});

describe('a wrong path', () => {
  const state = { auth: { token: '' }, chats: { user1: { streaming: false } }, list: [] };

  test.each([
    [{ omit: ['atuh.token'] }, 'persist.omit: "atuh.token"', '"auth"'],
    [{ omit: ['list.token'] }, '"list.token"', '"*.token"'],
    [{ omit: ['chats.*.straeming'] }, '"chats.*.straeming"', '"streaming"'],
    [
      { secrets: { paths: [['auth', 'tokn']], key: new Uint8Array(32) } },
      'persist.secrets.paths: "auth.tokn"',
      '"auth.token"',
    ],
  ])('is reported: %j', (options, named, meant) => {
    const [error, ...others] = folder.start(state, options).errors;
    expect([error.code, others]).toEqual(['INVALID_OPTION', []]);
    expect(error.message).toMatch(named);
    expect(error.message).toMatch(`Did you mean ${meant}`);
  });

  test('is not reported for an optional field, or for a path into an empty table', () => {
    expect(
      folder.start({ ...state, rows: {} }, { omit: ['auth.expiry', 'chats.user2', 'rows.*.busy'] })
        .errors,
    ).toEqual([]);
  });

  test.each([
    [{ omit: 'auth' }, 'persist.omit'],
    [{ omit: ['auth..token'] }, 'persist.omit.0'],
    [{ omit: ['auth', []] }, 'persist.omit.1'],
    [{ secrets: { key: new Uint8Array(32) } }, 'persist.secrets.paths'],
    [{ secrets: { paths: ['auth'], key: new Uint8Array(16) } }, 'persist.secrets.key'],
    [{ secrets: { paths: ['auth'], key: Promise.resolve() } }, 'persist.secrets.key'],
    [
      { secrets: { paths: ['auth'], key: 'a password that no error may show' } },
      'persist.secrets.key',
    ],
  ])('throws if it is malformed: %j', (options, path) => {
    const error = thrownBy(() =>
      persist(startNetwork().openMain({ state }), { file: folder.file(), ...options }),
    );
    expect([error.code, error.path, error.message.includes('password')]).toEqual([
      'INVALID_OPTION',
      path,
      false,
    ]);
  });
});

test('after a restart, an RTK Query request that was in flight is sent again, and a finished one is not', async () => {
  function start(answer) {
    const asked = [];
    const api = createApi({
      baseQuery: (id) => (asked.push(id), answer(id)),
      keepUnusedDataFor: 0,
      endpoints: (build) => ({
        user: build.query({ query: (id) => id }),
        rename: build.mutation({ query: () => 'rename' }),
      }),
    });
    const store = configureCommStore({
      reducer: { api: api.reducer },
      middleware: (defaults) =>
        defaults({ immutableCheck: false, serializableCheck: false }).concat(api.middleware),
      comm: { connection: startNetwork().main },
    });
    const saved = folder.save(store);
    return { ...saved, asked, run: (name, id) => store.dispatch(api.endpoints[name].initiate(id)) };
  }
  const first = start((id) => (id === 'done' ? { data: 'Ann' } : new Promise(() => {})));
  void first.run('user', 'slow');
  void first.run('rename');
  await first.run('user', 'done');
  await first.stop();
  expect(folder.text().match(/"pending"/g)).toHaveLength(2);

  const second = start(() => ({ data: 'Bob' }));
  expect(second.getState().api.mutations).toEqual({});
  const users = await Promise.all(['done', 'slow'].map((id) => second.run('user', id)));
  expect([users.map(({ data }) => data), second.asked, second.errors]).toEqual([
    ['Ann', 'Bob'],
    ['slow'],
    [],
  ]);
});

test('a restored RTK Query entry expires unless it is used, and a finished mutation is dropped', async () => {
  function start() {
    const api = createApi({
      baseQuery: (id) => ({ data: id }),
      keepUnusedDataFor: 0,
      endpoints: (build) => ({
        user: build.query({ query: String }),
        rename: build.mutation({ query: String }),
      }),
    });
    const store = configureCommStore({
      reducer: { api: api.reducer },
      middleware: (defaults) => defaults().concat(api.middleware),
      comm: { connection: startNetwork().main },
    });
    return {
      ...folder.save(store),
      run: (name, id) => store.dispatch(api.endpoints[name].initiate(id)),
    };
  }
  const first = start();
  await Promise.all([first.run('user', 1), first.run('user', 2), first.run('rename', 1)]);
  const second = start();
  const keysOf = (part) => Object.keys(second.getState().api[part]);
  expect([keysOf('queries'), keysOf('mutations')]).toEqual([['user(1)', 'user(2)'], []]);
  void second.run('user', 2);
  await new Promise((resolve) => second.subscribe(() => keysOf('queries').length < 2 && resolve()));
  expect(keysOf('queries')).toEqual(['user(2)']);
});
