/**
 * The world of the containment model: an app with an undo history, a slice that can hold a value which
 * cannot be sent, and windows that main renames. It counts reducer runs and bytes.
 */
import { ALL_WINDOWS, ELECTRON_PROCESS_NAME } from 'electron-redux-comm';
import undoable from 'redux-undo';
import { makeStore, startNetwork } from '../../network';
import { createRandom } from '../../random';
import { share } from '../../shared';
import { createWire } from '../wires';

export const MAIN = ELECTRON_PROCESS_NAME;
export const WINDOWS = ['a', 'b', 'c', 'd', 'e'];
export const TEXT_LENGTH = 300_000;
export const UNDO_STEPS = 20;

const nest = (depth) => (depth === 0 ? 0 : [nest(depth - 1)]);

export const BAD_VALUES = {
  callback: () => () => {},
  url: () => new URL('file:///notes.txt'),
  deep: () => nest(400),
  getter: () => Object.defineProperty({}, 'x', { enumerable: true, get: () => null.x }),
  cycle() {
    const node = {};
    return (node.next = node);
  },
};

const DOC = {
  text: 'some words'.repeat(TEXT_LENGTH / 10),
  rows: Array.from({ length: 24 }, (_, id) => ({ id, value: 0 })),
};

function doc(state, { type, payload }) {
  if (type !== 'doc/edited') return state;
  const { text, rows } = state;
  const at = TEXT_LENGTH / 2 + (payload % 64);
  return payload % 3 === 0
    ? {
        text,
        rows: rows.with(payload % rows.length, { id: payload % rows.length, value: payload }),
      }
    : { text: `${text.slice(0, at)}${payload % 10}${text.slice(at + 1)}`, rows };
}

function reducersFor(world, isMain) {
  const initial = isMain ? DOC : { text: '', rows: [] };
  return {
    total(state = 0, { type, payload }) {
      if (!type.startsWith('@@')) world.reducerRuns++;
      return type === 'total/added' ? state + payload : state;
    },
    doc: undoable((state = initial, action) => (state.text ? doc(state, action) : state), {
      limit: UNDO_STEPS,
      undoType: 'doc/undone',
      redoType: 'doc/redone',
    }),
    odd(state = { count: 0, value: null }, { type, payload }) {
      if (type === 'odd/counted') return { ...state, count: state.count + 1 };
      if (type !== 'odd/set') return state;
      return { ...state, value: isMain && payload ? BAD_VALUES[payload]() : null };
    },
  };
}

const SLICES = ['total', 'doc', 'odd'];

export function createWorld(seed) {
  // In every third history, one snapshot alone is larger than the backlog.
  const backlogBytes = seed % 3 === 0 ? TEXT_LENGTH / 2 : undefined;
  const network = startNetwork({ limits: { holdMs: 40, backlogBytes } });
  const world = {
    random: createRandom(seed),
    network,
    count: 0,
    wires: [],
    pages: [],
    /** The open windows, by their current names. */
    living: new Map(),
    /** Each `total/added`, with the pages that main was serving when it was dispatched. */
    added: [],
    waits: [],
    actions: 0,
    reducerRuns: 0,
    frames: [],
  };
  const store = makeStore(network.main, {
    reducers: reducersFor(world, true),
    sync: { slices: SLICES, send: 'changes' },
  });
  const shared = ['small', 'large'].map((name) =>
    share(network.main, { n: 0, text: name === 'large' ? DOC.text : '' }, { name }),
  );
  world.main = { ...store, name: MAIN, shared };
  world.pages.push(world.main);
  for (const name of WINDOWS.slice(0, 3)) load(world, name);
  return world;
}

export function load(world, name, place = {}) {
  const { random } = world;
  const page = { name, isPartial: random.chance(0.35) };
  const wire = createWire(world.network, place, undefined, () => {}, {
    getName: () => page.name,
    onFrame(frame) {
      world.frames.push(frame);
      page.isServed ||= frame.includes('"kind":"snapshot","name":"sync"');
    },
  });
  const stateFilter = page.isPartial ? { doc: { present: true } } : undefined;
  const publishers = [MAIN, ALL_WINDOWS].filter(() => random.chance(0.5));
  const store = makeStore(wire.connection, {
    reducers: reducersFor(world, false),
    sync: { slices: SLICES, stateFilter, send: 'changes' },
    subscribeTo: publishers.map((windowName) => ({ windowName, actionTypes: ['total/added'] })),
    immediate: random.chance(0.5),
  });
  const shared = ['small', 'large'].map((name) => share(wire.connection, { n: 0 }, { name }));
  world.wires.push(wire);
  world.pages.push(Object.assign(page, store, { wire, shared }));
  world.living.set(name, page);
}
