/**
 * The "world" of one history in the model test: its processes, and a record of what each one was
 * asked to do and what it observed. events.ts changes the world, and checks.ts verifies it.
 */
import { ELECTRON_PROCESS_NAME, getActionSource, SHAPE_FILTER_KEY } from 'electron-redux-comm';
import { serve } from 'electron-redux-comm/rpc';
import { makeStore, startNetwork } from '../network';
import { createRandom } from '../random';
import { share } from '../shared';
import { mirrorOf } from '../stores';
import { createWire } from './wires';

export const MAIN = ELECTRON_PROCESS_NAME;
export const WINDOWS = ['a', 'b', 'c', 'd', 'e', 'f'];
export const NAMES = [MAIN, ...WINDOWS];
export const KEYS = ['p', 'q', 'r'];

/** Whether main refuses the write with this number. */
export const isRefused = (n) => n % 11 === 0;

/**
 * The state subscriptions that the process `own` may make to the process `name`. `at` is the path
 * at which the result is merged, given only if nothing else writes there.
 */
export const SUBSCRIPTIONS = {
  own: (name) => ({ filter: { App: `From-${name}` }, at: [`From-${name}`] }),
  // Every process merges this into the same path, so it creates real cycles.
  shared: () => ({ filter: { Shared: true } }),
  // These two create chains that return to the first window at another path, and so are not cycles.
  wanted: (name) => ({
    filter: { App: { selected: `wanted-by-${name}` } },
    at: ['App', `wanted-by-${name}`],
  }),
  picked: (name, own) => {
    const rule = { selectKeys: [`wanted-by-${own}`], editPath: `picked-from-${name}` };
    return {
      filter: { App: { rows: { [SHAPE_FILTER_KEY]: true, ...rule } } },
      at: ['App', `picked-from-${name}`],
    };
  },
  view: (_name, _own, random) => ({
    filter: random.pick([
      { App: { rows: ['selected'] } },
      { App: { rows: true } },
      { App: { log: [-2] } },
    ]),
    merge: false,
  }),
};

const BOARD = { list: [], counts: {}, todos: KEYS.map((id) => ({ id, ticks: {} })) };

export function createWorld(seed) {
  const random = createRandom(seed);
  // Every third run has a backlog so small that hung windows overflow it.
  const backlogBytes = seed % 3 === 0 ? 6000 : undefined;
  const network = startNetwork({ limits: { holdMs: 40, backlogBytes } });
  const world = {
    random,
    network,
    /** A counter that numbers every event, and so also serves as the clock. */
    count: 0,
    wires: [],
    loads: [],
    /** Every Redux store that has been created. `living` has the current one for each name. */
    pages: [],
    living: new Map(),
    copies: [],
    sent: [],
    calls: [],
    writes: [],
    /** The promises of `sendAction` and `settled`. */
    waits: [],
    /**
     * By the number of a `POKE`: the process that received it, and its key in `seen` afterwards.
     */
    pokes: new Map(),
    /** Violations found during the run: in a start-up state, or when a promise resolved. */
    tooEarly: [],
    /** By message number: the state that the sender could see when it sent the message. */
    seen: new Map(),
    arrivals: [],
    /** The messages that were delayed although only unrelated pages were hung. */
    delayed: [],
    // Derived from the seed without a random draw, so that the seeds of rare histories stay valid.
    usesAllWindows: seed % 4 === 0,
    /** The `[from, to]` intervals during which main had no such store. */
    absences: { synced: [], shared: [] },
  };
  start(world, { name: MAIN, connection: network.main });
  for (const name of WINDOWS) if (random.chance(0.7)) load(world, name);
  return world;
}

export function load(world, name, place = {}) {
  const errors = [];
  const wire = createWire(world.network, place, name, (error) => errors.push(error));
  world.wires.push(wire);
  start(world, { name, wire, errors, connection: wire.connection });
}

/** Runs the start-up code of a page load, or of main. */
function start(world, given) {
  const process = { errors: [], ...given };
  const { name, connection } = process;
  world.loads.push(process);
  connection.onError ??= (error) => process.errors.push(error);
  makePage(world, process);
  if (name === MAIN || world.random.chance(0.8)) makeCopy(world, process);

  function look(n) {
    noteArrival(world, process, n);
    const answer = () => {
      write(world, process);
      return noteSending(world, process);
    };
    this.progress(answer());
    return world.random.chance(0.5) ? answer() : Promise.resolve().then(answer);
  }
  serve({ look }, { connection });
}

/** Gives a process a Redux store, replacing any that it has. */
export function makePage(world, process) {
  const { random, living } = world;
  const { name, connection } = process;
  const isMain = name === MAIN;
  // Each process gets a different result, as with a reducer that generates ids.
  const synced = (list = [], { type, payload, runs }) => {
    if (type !== 'ADD') return list;
    // The reducer also mutates its action. No other run of the reducer may see that mutation.
    if (runs?.push(name) > 1) world.tooEarly.push(`${name} got ${payload} as ${runs[0]} left it`);
    return [...list, `${payload} by ${name}`];
  };
  const watch = () => (next) => (action) => {
    const isMessage = ['PING', 'NEWS'].includes(action.type) && getActionSource(action);
    if (isMessage && process.page === page) noteArrival(world, process, action.payload);
    if (action.type !== 'POKE') return next(action);
    write(world, process);
    world.pokes.set(action.payload, { process, n: noteSending(world, process) });
    return next(action);
  };
  const views = new Map();
  const subscribeTo = [];
  for (let count = random.below(4); count > 0; count--) {
    const view = { ...pickSubscription(world, name), madeAt: 0 };
    if (views.has(view.key)) continue;
    views.set(view.key, view);
    const { filter: stateFilter, id, merge } = view;
    subscribeTo.push({ windowName: view.name, stateFilter, id, merge });
  }

  const syncs = isMain || random.chance(0.8);
  const sending = random.pick([{ filter: ({ type }) => type === 'ADD' }, { send: 'changes' }]);
  const immediate = random.chance(0.5);
  const App = { stamp: ++world.count, selected: 'p', rows: { p: world.count }, log: [] };
  const store = makeStore(connection, {
    enhancerLast: random.chance(0.3),
    state: { App, Shared: 0 },
    reducers: { synced },
    preloaded: isMain ? { synced: process.page?.getState().synced } : undefined,
    middleware: [watch],
    subscribeTo,
    sync: syncs ? { slices: ['synced'], ...sending } : undefined,
    immediate,
    accept: ({ type, payload }) => type !== 'ADD' || !isRefused(payload),
  });
  const page = {
    ...store,
    name,
    process,
    syncs,
    sendsAlways: !!sending.filter,
    views,
    listensTo: new Set(),
  };
  process.page = page;
  world.pages.push(page);
  living.set(name, page);
  const main = world.loads[0].page;
  if (!immediate || !syncs || isMain || main.isAway) return;
  if (String(page.getState().synced) !== String(main.getState().synced)) {
    world.tooEarly.push(`${name} began without main's slice`);
  }
}

/** Gives a process a replica of the shared store, replacing any that it has. */
export function makeCopy(world, process) {
  const initial = process.name === MAIN ? (process.copy?.getState() ?? BOARD) : BOARD;
  process.copy?.destroy();
  const accept = ({ counts, list }) => ![...Object.keys(counts), ...list].some(isRefused);
  const immediate = world.random.chance(0.5);
  const copy = share(process.connection, initial, { accept, immediate });
  const main = world.loads[0].copy;
  const isDue = immediate && process.name !== MAIN && !main.isAway;
  if (isDue) copy.startedFrom = main;
  if (isDue && writesIn(copy.getState()).length === 0 && writesIn(main.getState()).length > 0) {
    world.tooEarly.push(`${process.name} began without main's shared store`);
  }
  copy.ready.then(
    () => (copy.readyAt = ++world.count),
    () => {},
  );
  world.copies.push((process.copy = copy));
}

export function pickSubscription(
  { random },
  own,
  name = random.pick(NAMES),
  id = random.pick(Object.keys(SUBSCRIPTIONS)),
) {
  return { name, id, key: name + id, ...SUBSCRIPTIONS[id](name, own, random) };
}

/** The numbers of the writes in a state of the shared store, each as often as it was applied. */
export const writesIn = ({ list, counts, todos }) => [
  ...list,
  ...[counts, ...todos.map(({ ticks }) => ticks)]
    .flatMap(Object.entries)
    .flatMap(([n, { times }]) => Array(times).fill(Number(n))),
];

const count = (counts, n, more) =>
  void (counts[n] = { times: (counts[n]?.times ?? 0) + 1, ...more });

const RECIPES = [
  (n) => (draft) => void draft.list.push(n),
  (n) => (draft) => count(draft.counts, n),
  // Edits a row whose index changes, because the next recipe rotates the list.
  (n, { random }) => {
    const id = random.pick(KEYS);
    return ({ todos }) => count(todos.find((todo) => todo.id === id).ticks, n, { id });
  },
  (n) => (draft) => {
    draft.todos.push(draft.todos.shift());
    count(draft.counts, n);
  },
  // Changes main's state, but does nothing on a replica that is behind.
  (n, world) => {
    const made = writesIn(world.loads[0].copy.getState());
    // Skip main's own writes, which may still be reordered after this one.
    const isFinal = ({ n, process }) => process.name !== MAIN && made.includes(n);
    const latest = world.writes.findLast(isFinal)?.n;
    return (draft) => {
      if (!latest || writesIn(draft).includes(latest)) count(draft.counts, n);
    };
  },
];

/** Writes to a synced slice or to the shared store, if the process has it. */
export function write(world, process) {
  const { random } = world;
  const { page, copy, name } = process;
  let n = ++world.count;
  if (name === MAIN && isRefused(n)) n = ++world.count;
  const kind = random.pick(['synced', 'shared']);
  if (kind === 'synced') {
    if (!page.syncs || page.isAway) return;
    page.dispatch({ type: 'ADD', payload: n, ...(page.sendsAlways && { runs: [] }) });
    world.writes.push({ kind, n, process });
  } else if (copy && !copy.isAway) {
    const recipe = (isRefused(n) ? RECIPES[0] : random.pick(RECIPES))(n, world);
    const description = random.chance(0.5) ? String(n) : undefined;
    world.writes.push({ kind, n, process, description });
    copy.setState(recipe, description);
  }
}

function stateOf({ page, copy }) {
  return {
    copy,
    synced: page.syncs && !page.isAway ? page.getState().synced : undefined,
    shared: copy && !copy.isAway ? writesIn(copy.getState()) : undefined,
  };
}

/** Records what a process can see as it sends a message, and returns the message's number. */
export function noteSending(world, process) {
  const n = ++world.count;
  const { page } = process;
  world.seen.set(n, { process, page, stamp: page.getState().App.stamp, ...stateOf(process) });
  return n;
}

export function noteArrival(world, process, n) {
  const { process: sender } = world.seen.get(n);
  const view = process.page.views.get(`${sender.name}own`);
  const isFollowed = view?.madeAt < n && sender !== process && !sender.ending;
  world.arrivals.push({
    n,
    at: ++world.count,
    name: process.name,
    ...stateOf(process),
    mirror: isFollowed &&
      !process.page.isAway && {
        stamp: mirrorOf(process.page, sender.name, 'own')?.[view.at[0]].stamp,
      },
  });
}
