/**
 * One history of the model of partial and restricted windows: its processes, and a record of what
 * each one did and observed. events.ts changes the world, and checks.ts verifies it.
 */
import { getActionSource, getSyncStatus } from 'electron-redux-comm';
import { serve } from 'electron-redux-comm/rpc';
import { runAuthorize } from '../../../../lib/router/allow-only';
import { makeStore, startNetwork } from '../../network';
import { createRandom } from '../../random';
import { share } from '../../shared';
import { createWire } from '../wires';
import {
  answerFor,
  createReducers,
  intersect,
  isAccepted,
  listsOf,
  MAIN,
  MAINS_FIRST_STATE,
  marker,
  NAMES,
  pickFilter,
  pickRights,
  REFUSED,
  SUBSCRIBED_TYPES,
  subsetOf,
  tagOf,
  throwIfAsked,
  VAULT,
  WHOLE,
  WINDOWS,
} from './app';
import { expectPermitted, ignoreChanges } from './changes';

export function createWorld(seed, { changesPermissions = false } = {}) {
  const random = createRandom(seed);
  // Every third run has a backlog so small that hung windows overflow it.
  const backlogBytes = seed % 3 === 0 ? 6000 : undefined;
  const network = startNetwork({ limits: { holdMs: 40, backlogBytes } });
  const restricted = subsetOf(random, WINDOWS, 0.4);
  const world = {
    random,
    network,
    changesPermissions,
    /** What happened in main without a permission. */
    forbidden: [],
    /** By name, for the restricted windows. */
    rights: new Map(restricted.map((name) => [name, pickRights(random, name)])),
    /** A counter that numbers every event, and so also serves as the clock. */
    count: 0,
    wires: [],
    loads: [],
    /** Every Redux store that has been created. `living` has the current one for each name. */
    pages: [],
    living: new Map(),
    writes: [],
    /** The promises that must settle. */
    waits: [],
    /** Violations found during the run: in a start-up state, or when a promise resolved. */
    tooEarly: [],
    /** By message number: the writes that the sender had made or could see. */
    seen: new Map(),
    arrivals: [],
    /** The `[from, to]` intervals during which main had no Redux store. */
    absences: [],
    /** Set while the debugger is open. */
    debugger: undefined,
  };
  start(world, { name: MAIN, errors: [], connection: network.main });
  for (const name of WINDOWS) if (random.chance(0.8)) load(world, name);
  return world;
}

export function load(world, name, place = {}) {
  const [errors, frames] = [[], []];
  let process = undefined;
  const wire = createWire(world.network, place, name, (error) => errors.push(error), {
    admit: () => runAuthorize(() => answerFor(world.rights.get(name)), { url: '' }),
    onFrame: (frame) => frames.push([frame, world.rights.get(name)]),
    hear: (frame) => (process.isDeaf ? ignoreChanges(frame) : frame),
  });
  world.wires.push(wire);
  process = start(world, { name, wire, errors, frames, connection: wire.connection });
}

/** Runs the start-up code of a page load, or of main. */
function start(world, given) {
  // `addressed` has the names that the process itself has used as a target.
  const process = {
    ...given,
    addressed: new Set(),
    shared: {},
    get rights() {
      return world.rights.get(given.name);
    },
  };
  const { name, connection, rights } = process;
  world.loads.push(process);
  connection.onError ??= (error) => process.errors.push(error);
  makePage(world, process);
  for (const store of rights ? ['board'] : ['board', VAULT]) {
    if (name === MAIN || world.random.chance(0.7)) openShared(world, process, store);
  }

  const expectCall = (source, method) =>
    name === MAIN && expectPermitted(world, source, method, ({ calls }) => calls.includes(method));
  function secret() {
    expectCall(this.source, 'secret');
    return marker('secret', tagOf(name));
  }
  function look(n) {
    expectCall(this.source, 'look');
    noteArrival(world, process, n);
    return noteSending(world, process);
  }
  serve({ look, secret }, { connection });
  return process;
}

export function openShared(world, process, name) {
  const first = process.name === MAIN ? [marker('board')] : [];
  const initial = (process.name === MAIN && process.shared[name]?.getState()) || first;
  process.shared[name]?.destroy();
  const immediate = world.random.chance(0.5);
  function accept(_, source) {
    expectPermitted(
      world,
      source,
      `a write to ${name}`,
      ({ board }) => board === 'write' && name === 'board',
    );
    return true;
  }
  process.shared[name] = share(process.connection, initial, {
    name,
    immediate,
    ...(process.name === MAIN && { accept }),
  });
}

/** Gives a process a Redux store, replacing any that it has. */
export function makePage(world, process) {
  const { random } = world;
  const { name, connection, rights } = process;
  const isMain = name === MAIN;
  const watch = () => (next) => (action) => {
    throwIfAsked(action, name, 'middleware');
    if (isMain && action.payload?.row) {
      const { row } = action.payload;
      expectPermitted(world, getActionSource(action), action.type, ({ writable }) =>
        writable.includes(row),
      );
    }
    const isMessage = ['PING', 'NEWS'].includes(action.type);
    if (isMessage && process.page === page) noteArrival(world, process, action.payload.n);
    return next(action);
  };
  const filter = !isMain && random.chance(0.5) ? pickFilter(random) : { part: WHOLE };
  const listensTo = new Set(subsetOf(random, NAMES, 0.15));
  for (const target of listensTo) process.addressed.add(target);
  const immediate = random.chance(0.5);
  const { table, notes } = process.page?.getState() ?? MAINS_FIRST_STATE;
  const store = makeStore(connection, {
    enhancerLast: random.chance(0.3),
    state: { Local: marker('local', tagOf(name)) },
    reducers: createReducers(name),
    preloaded: isMain ? { table, notes } : undefined,
    middleware: [watch],
    subscribeTo: [...listensTo].map((windowName) => ({
      windowName,
      actionTypes: SUBSCRIBED_TYPES,
    })),
    sync: { slices: ['table', 'notes'], send: 'changes', stateFilter: filter.stateFilter },
    // A window shows its peers whatever it exposes, so it must keep its synced slices to itself.
    expose: isMain ? undefined : { stateFilter: { Local: true }, actionTypes: SUBSCRIBED_TYPES },
    immediate,
    accept(action) {
      throwIfAsked(action, name, 'accept');
      return !isMain || isAccepted(action);
    },
  });
  const part = intersect(filter.part, rights?.readable ?? WHOLE);
  const page = {
    ...store,
    name,
    process,
    listensTo,
    /** The names whose state this page subscribes to. */
    follows: new Set(),
    /** What the latest filter covers. */
    filterPart: filter.part,
    /** What the page should hold now, and what it should have held all along. */
    get part() {
      return intersect(this.filterPart, process.rights?.readable ?? WHOLE);
    },
    constantPart: part,
    isLive: () => getSyncStatus(store.getState()) === 'live',
  };
  process.page = page;
  world.pages.push(page);
  world.living.set(name, page);
  const main = world.loads[0].page;
  if (immediate && !isMain && !main.isAway && rights !== REFUSED)
    page.startUp = [page.getState(), main.getState(), part];
}

/** Records what a process has written or can see as it sends a message. Returns the message's number. */
export function noteSending(world, process) {
  const n = ++world.count;
  const { page } = process;
  const visible = Object.values(listsOf(page.getState())).flatMap((list) =>
    list.map((item) => parseInt(item)),
  );
  // A partial window may write to a row that it does not hold.
  const own = world.writes.flatMap((write) => (write.page === page ? write.n : []));
  world.seen.set(n, { process, writes: page.isAway ? [] : [...new Set([...visible, ...own])] });
  return n;
}

export function noteArrival(world, process, n) {
  const { page, name, ending } = process;
  if (ending || page.isAway || world.seen.get(n).process.name === name) return;
  const lists = listsOf(page.getState());
  // During a change of the filter, the window has either part. Each row that it holds must be current.
  const held = page.getState().table.ids;
  world.arrivals.push({ n, at: ++world.count, name, lists, due: [...page.constantPart, ...held] });
}
