/** An app that saves one store to two files. One is large, and has a lazy slice and a secret. */
import { join } from 'node:path';
import { combineSlices } from '@reduxjs/toolkit';
import { persist } from 'electron-redux-comm/persist';
import { createTestNetwork } from 'electron-redux-comm/testing';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { z } from 'zod';

export const INITIAL = {
  doc: { rows: [], token: '', upgrades: [] },
  lazy: { marks: [] },
  prefs: { count: 0 },
};

const KEY = Buffer.alloc(32, 7);

/** For each kind of app: the slices that each file holds, and the options that choose them. */
export const KINDS = {
  slices: {
    'large.json': [
      ['doc', 'lazy'],
      { slices: ['doc', 'lazy'], secrets: { paths: ['doc.token'], key: KEY } },
    ],
    'small.json': [['prefs'], { slices: ['prefs'] }],
  },
  documents: {
    'large.json': [
      ['doc'],
      {
        at: 'doc',
        secrets: { paths: ['token'], key: KEY },
        schema: z.object({ rows: z.array(z.object({ id: z.number() })) }),
      },
    ],
    'small.json': [
      ['prefs'],
      { at: 'prefs', plain: true, watch: true, schema: z.object({ count: z.number() }) },
    ],
  },
};

const reducerOf =
  (slice) =>
  (state = INITIAL[slice], action) =>
    action.type === slice ? action.edit(state) : state;

const LAZY = { reducerPath: 'lazy', reducer: reducerOf('lazy') };

/** The migration mutates the state and records each version, so running it twice would show. */
function migrateTo(version) {
  return (old, from) => {
    for (let next = from + 1; next <= version; next++) (old.doc ?? old).upgrades?.push(next);
    return old;
  };
}

export function startApp(folder, version, kind) {
  const network = createTestNetwork();
  const reducer = combineSlices({ doc: reducerOf('doc'), prefs: reducerOf('prefs') });
  const store = configureCommStore({
    reducer,
    middleware: () => [],
    comm: { connection: network.main },
  });
  const errors = [];
  const saved = Object.fromEntries(
    Object.entries(KINDS[kind]).map(([name, [, options]]) => [
      name,
      persist(store, {
        file: join(folder, name),
        ...options,
        onError: (error) => errors.push({ ...error, file: name }),
        ...(name === 'large.json' && {
          version,
          migrate: migrateTo(version),
        }),
      }),
    ]),
  );
  return {
    saved,
    errors,
    getState: store.getState,
    edit: (slice, edit) => store.dispatch({ type: slice, edit }),
    injectLazy() {
      reducer.inject(LAZY);
      store.dispatch({ type: 'injected' });
    },
    /** Gives the outcome of `stop()` for each file. */
    stop() {
      const outcomes = Object.entries(saved).map(([name, { stop }]) => [name, stop()]);
      network.stop();
      return outcomes;
    },
  };
}
