/** Each kind of store that can be saved, with one way to read and write the same state. */
import { createStateMachine } from 'electron-redux-comm/machine';
import { fromJS } from 'immutable';
import { startNetwork } from './network';
import { share } from './shared';

const KINDS = {
  'Redux store'(initial) {
    const store = startNetwork().openMain({ state: initial.toObject?.() ?? initial });
    const read = () =>
      Object.fromEntries(
        Object.entries(store.getState()).filter(([key]) => key !== 'ElectronReduxComm'),
      );
    return { store, read, write: store.set };
  },
  'state machine'(initial) {
    const store = createStateMachine(initial, { write: withSlice });
    return { store, read: store.getState, write: store.actions.write };
  },
  'shared store'(initial) {
    const store = share(startNetwork().main, initial);
    return {
      store,
      read: store.getState,
      write: (key, change) => store.setState(() => withSlice(store.getState(), key, change)),
    };
  },
};

const withSlice = (state, key, change) =>
  state.update?.(key, change) ?? { ...state, [key]: change(state[key]) };

function setIn(value, [key, ...rest], leaf) {
  if (key === undefined) return leaf;
  if (value.setIn) return value.setIn([key, ...rest], leaf);
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
    [key]: setIn(value[key], rest, leaf),
  });
}

/** Rows for `describe.each`: a title, and `start(folder, initial, options)`. Values go in and out as plain data. */
export const EVERY_STORE = Object.entries(KINDS).flatMap(([kind, make]) =>
  [
    ['plain', (value) => value],
    ['Immutable', fromJS],
  ].map(([form, convert]) => [
    `a ${kind} of ${form} state`,
    (folder, initial, options) => {
      const { store, read, write } = make(convert(initial));
      return {
        ...folder.save(store, options),
        plain: () => JSON.parse(JSON.stringify(read())),
        setIn: ([slice, ...path], value) => write(slice, (old) => setIn(old, path, convert(value))),
      };
    },
    convert,
  ]),
);
