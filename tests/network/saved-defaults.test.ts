/** Which defaults from the initial state are added to a saved state on load, and which are not. */
import { combineReducers, combineSlices, createSlice } from '@reduxjs/toolkit';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import undoable, { ActionCreators } from 'redux-undo';
import { startNetwork } from '../support/network';
import { useFolder } from '../support/saving';
import { share } from '../support/shared';

const folder = useFolder();
const shared = (initial, options) => folder.save(share(startNetwork().main, initial), options);
const start = (reducer) =>
  folder.save(configureCommStore({ reducer, comm: { connection: startNetwork().main } }));

const counter =
  (initial) =>
  (state = initial, { type }) =>
    type === 'count' ? { ...state, n: state.n + 1 } : state;

test.each([
  ['a slice', (doc) => ({ doc: undoable(doc) }), ({ doc }) => doc, (step) => step],
  ['the root', (doc) => undoable(combineReducers({ doc })), (root) => root, ({ doc }) => doc],
])(
  'the undo history of %s keeps its steps, and each step gets a newly added default',
  (_, wrap, historyOf, docOf) => {
    const first = start(wrap(counter({ n: 0 })));
    for (const action of [{ type: 'count' }, { type: 'count' }, ActionCreators.undo()]) {
      first.dispatch(action);
    }
    for (const initial of [{ n: 0 }, { n: 0, tags: [] }]) {
      const { past, present, future } = historyOf(start(wrap(counter(initial))).getState());
      expect([past, [present], future].map((steps) => steps.map(docOf))).toEqual(
        [0, 1, 2].map((n) => [{ ...initial, n }]),
      );
    }
  },
);

describe('a key that the app removed stays removed', () => {
  const keys = { copy: 'c', paste: 'v' };
  const removePaste = (store) => store.setState((draft) => void delete draft.keys.paste);

  test('in a slice that gets its reducer late', () => {
    const reducers = { remove: (draft) => void delete draft.paste };
    const slice = createSlice({ name: 'keys', initialState: keys, reducers });
    for (const action of [slice.actions.remove(), { type: 'other' }]) {
      const root = combineSlices({ doc: counter({ n: 0 }) });
      const store = start(root);
      root.inject(slice);
      store.dispatch(action);
      expect(store.getState().keys).toEqual({ copy: 'c' });
    }
  });

  test('when a migration moves the object that held it', () => {
    removePaste(shared({ keys }));
    const migrate = (old) => ({ editor: { shortcuts: old.keys } });
    for (let run = 0; run < 2; run++) {
      const store = shared({ editor: { shortcuts: keys } }, { version: 2, migrate });
      expect(store.getState()).toEqual({ editor: { shortcuts: { copy: 'c' } } });
    }
  });

  test('when persist is called again after stop()', () => {
    const store = shared({ keys });
    removePaste(store);
    folder.save(store).setState((draft) => void (draft.keys.cut = 'x'));
    expect(shared({ keys }).getState().keys).toEqual({ copy: 'c', cut: 'x' });
  });
});

test.each([{}, { slices: ['notes'] }])(
  'switching to another file carries over no state from the previous file, with %j',
  (options) => {
    folder.writeState({ notes: { b: 2 } });
    const store = shared({ notes: {} }, { ...options, file: folder.file('other.json') });
    store.setState(() => ({ notes: { a: 1 } }));
    expect(folder.save(store, options).getState()).toEqual({ notes: { b: 2 } });
  },
);

test.each([{}, { slices: ['a', 'b'] }])(
  'a change that a listener makes in response to loading is saved, with %j',
  (options) => {
    folder.writeState({ a: 1, b: 0 });
    const store = share(startNetwork().main, { a: 0, b: 0 });
    store.subscribe(({ a, b }) => a !== b && store.setState((draft) => void (draft.b = a)));
    folder.save(store, options).stop();
    expect(folder.json().state).toEqual({ a: 1, b: 1 });
  },
);

test('a listed slice that looks misspelt is reported', () => {
  expect(folder.start({ notes: 0 }, { slices: ['note', 'lazy'] }).errors).toEqual([
    { code: 'INVALID_OPTION', message: expect.stringMatching('no "note". Did you mean "notes"') },
  ]);
});
