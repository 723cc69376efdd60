/** The random events of a history with partial and restricted windows, and `play`, which runs one. */
import {
  ALL_WINDOWS,
  sendAction,
  subscribeToWindowActions,
  subscribeToWindowState,
  unsubscribeFromWindowActions,
  unsubscribeFromWindowState,
} from 'electron-redux-comm';
import { setSyncFilter } from 'electron-redux-comm/actions';
import { remote } from 'electron-redux-comm/rpc';
import { openDebuggerOn } from '../../debugger';
import { send } from '../../stores';
import { moveOne, rest, runMicrotasks } from '../wires';
import { isRefused } from '../world';
import {
  FAIL,
  intersect,
  listsOf,
  MAIN,
  marker,
  NAMES,
  NOTE,
  pickFilter,
  PUT,
  ROWS,
  SUBSCRIBED_TYPES,
  tagOf,
  TOUCH,
  WHOLE,
} from './app';
import { changePermissions } from './changes';
import { load, makePage, noteArrival, noteSending, openShared } from './world';

const STEPS = 100;

/** Any name, whether or not the page may reach it. */
function pickTarget({ random }, { process }) {
  const { rights, addressed } = process;
  const name = random.pick(rights && random.chance(0.85) ? [MAIN, ...rights.peers] : NAMES);
  addressed.add(name);
  return name;
}

export function write(world, page, type = world.random.pick([PUT, PUT, PUT, TOUCH, NOTE])) {
  const { name, process } = page;
  let n = ++world.count;
  if (name === MAIN && isRefused(n)) n = ++world.count;
  const row = type === NOTE ? 'notes' : world.random.pick(ROWS);
  // Until the window has main's state, it would keep this action to itself if it closed.
  if (type === TOUCH && !page.isLive()) return undefined;
  try {
    page.dispatch({ type, payload: { n, row, marker: marker(type, tagOf(name)) } });
  } catch (thrown) {
    // A window that does not know itself to be partial has no rows until main's state arrives.
    if (page.isLive()) throw thrown;
    return undefined;
  }
  const isPermitted = process.rights?.writable.includes(row) ?? true;
  world.writes.push({ n, type, row, page, isPermitted });
  return world.writes.at(-1);
}

/** Records a promise that must settle. `onResolved` may return a violation. */
function expectEnd(world, process, what, promise, onResolved = () => {}) {
  const record = { process, what, isOver: false };
  world.waits.push(record);
  promise
    .then(
      (value) => {
        const violation = !process.ending && onResolved(value);
        if (violation) world.tooEarly.push(`${what}, in ${process.name}: ${violation}`);
      },
      () => {},
    )
    .then(() => (record.isOver = true));
}

function ping(world, page) {
  const payload = {
    n: noteSending(world, page.process),
    padding: 'x'.repeat(world.random.below(600)),
  };
  const isBroadcast = world.random.chance(0.3);
  if (isBroadcast) payload.marker = marker('broadcast', tagOf(page.name));
  sendEitherWay(
    world,
    page,
    { type: 'PING', payload },
    isBroadcast ? ALL_WINDOWS : pickTarget(world, page),
  );
}

function sendEitherWay(world, page, action, target) {
  const { process, connection } = page;
  if (world.random.chance(0.7)) return send(page, action, target);
  expectEnd(world, process, `sendAction to ${target}`, sendAction(action, target, { connection }));
}

function call(world, page) {
  const { process, connection } = page;
  const api = remote(pickTarget(world, page), { connection });
  if (world.random.chance(0.3)) return expectEnd(world, process, 'a call', api.secret());
  const answer = api.look(noteSending(world, process));
  expectEnd(world, process, 'a call', answer, (n) => noteArrival(world, process, n));
}

function dispatchNews(world, page) {
  const n = noteSending(world, page.process);
  page.dispatch({ type: 'NEWS', payload: { n, marker: marker('NEWS', tagOf(page.name)) } });
}

const tell = (world, page) => world.random.pick([ping, ping, call, dispatchNews])(world, page);

function writeAndWait(world, page) {
  const made = write(world, page);
  if (!made?.isPermitted || isRefused(made.n)) return;
  expectEnd(world, page.process, `settled ${made.n}`, page.settled(), () => {
    const list = listsOf(world.loads[0].page.getState())[made.row];
    return (
      !page.process.changedAt &&
      !list.some((item) => parseInt(item) === made.n) &&
      'main lacks the write'
    );
  });
}

/** Makes another process throw an error with a marker, by a synced action or a Global Action. */
function causeError(world, page) {
  const { random } = world;
  const isSynced = random.chance(0.5);
  const at = isSynced ? MAIN : pickTarget(world, page);
  if (at === page.name) return;
  const stage = random.pick(['reducer', 'middleware', 'accept']);
  const code = random.pick([undefined, 'ENOENT', 'NOT_ALLOWED']);
  const action = { type: FAIL, payload: { at: tagOf(at), stage, code } };
  if (isSynced) page.dispatch(action);
  else sendEitherWay(world, page, action, at);
}

function changeFilter(world, page) {
  const { stateFilter, part } = pickFilter(world.random);
  const wanted = intersect(part, page.process.rights?.readable ?? WHOLE);
  page.filterPart = part;
  page.constantPart = intersect(page.constantPart, wanted);
  page.dispatch(setSyncFilter(stateFilter));
  expectEnd(world, page.process, 'settled after setSyncFilter', page.settled(), () => {
    const held = page.getState().table.ids.toSorted();
    const isLatest =
      page.filterPart === part && page.process.page === page && !(page.process.changedAt > 0);
    return isLatest && String(held) !== String(intersect(ROWS, wanted)) && `it holds ${held}`;
  });
}

function writeShared(world, { process }) {
  const store = world.random.pick(Object.values(process.shared));
  // If permissions change, a write may be permitted by the time that it arrives.
  const mayBePermitted =
    world.changesPermissions || !process.rights || process.rights.board === 'write';
  const item = `${++world.count} ${mayBePermitted ? marker('board') : 'denied'}`;
  store?.setState((list) => void list.push(item), item);
}

function end(world, { name, process }, finalMessages) {
  process.ending = finalMessages;
  process.wire.end(finalMessages);
  world.living.delete(name);
}

/** Ends main's Redux store. The next event in main recreates it. */
function goAway(world, page) {
  world.absences.push([++world.count, Infinity]);
  page.isAway = true;
  page.disconnect();
}

function comeBack(world, main) {
  if (!main.page.isAway) return;
  makePage(world, main);
  world.absences.at(-1)[1] = ++world.count;
}

export function toggleDebugger(world) {
  world.debugger?.close();
  world.debugger = world.debugger ? undefined : openDebuggerOn(world.network);
}

/** The events that can happen in any process, each as `[weight, run]`. */
const ANYWHERE = {
  write: [8, (world, page) => write(world, page)],
  writeAndWait: [2, writeAndWait],
  writeShared: [3, writeShared],
  tell: [5, tell],
  writeAndTell: [
    8,
    (world, page) => {
      write(world, page);
      if (world.random.chance(0.3)) writeShared(world, page);
      tell(world, page);
    },
  ],
  causeError: [3, causeError],
  editLocal: [1, (_, page, n) => page.set('Local', `${n} ${marker('local', tagOf(page.name))}`)],
  toggleFollowing: [
    3,
    (world, page) => {
      const name = pickTarget(world, page);
      if (page.follows.delete(name)) return page.dispatch(unsubscribeFromWindowState(name));
      page.follows.add(name);
      const everything = { table: true, notes: true, Local: true };
      // Main's own slice has the names of all windows.
      if (page.process.rights) everything.ElectronReduxComm = true;
      page.dispatch(subscribeToWindowState(name, everything, { merge: false }));
    },
  ],
  toggleListening: [
    3,
    (world, page) => {
      const name = world.random.chance(0.2) ? ALL_WINDOWS : pickTarget(world, page);
      if (page.listensTo.delete(name)) return page.dispatch(unsubscribeFromWindowActions(name));
      page.listensTo.add(name);
      page.dispatch(subscribeToWindowActions(name, SUBSCRIBED_TYPES));
    },
  ],
  remake: [1, (world, page) => makePage(world, page.process)],
  remakeShared: [1, (world, page) => openShared(world, page.process, 'board')],
};

const IN_WINDOWS = {
  changeFilter: [4, changeFilter],
  hang: [1, (_, { process }) => (process.wire.isHung = true)],
  wake: [2, ({ wires, random }) => (random.pick(wires).isHung = false)],
  reload: [
    2,
    (world, page) => {
      end(world, page, world.random.pick(['first', 'late']));
      load(world, page.name, page.process.wire.place);
    },
  ],
  end: [1, (world, page) => end(world, page, world.random.pick(['first', 'late', 'never']))],
  sendAndEnd: [
    1,
    (world, page) => {
      if (world.random.chance(0.3)) changeFilter(world, page);
      write(world, page);
      ping(world, page);
      end(world, page, world.random.pick(['first', 'late']));
    },
  ],
};

const IN_MAIN = { goAway: [1, goAway], toggleDebugger: [2, toggleDebugger] };

const weigh = (events) => Object.values(events).flatMap(([weight, run]) => Array(weight).fill(run));
const WINDOW_EVENTS = weigh({ ...ANYWHERE, ...IN_WINDOWS });
const MAIN_EVENTS = weigh({ ...ANYWHERE, ...IN_MAIN });

export async function play(world) {
  const { random, living } = world;
  const [main] = world.loads;
  // In some histories frames are delivered promptly, and in others many are in flight.
  const maxMoves = random.pick([2, 6, 20]);
  if (random.chance(0.3)) toggleDebugger(world);
  for (let step = 0; step < STEPS; step++) {
    const name = random.pick(NAMES);
    if (name === MAIN && main.page.isAway) comeBack(world, main);
    else if (living.has(name)) {
      const events = name === MAIN ? MAIN_EVENTS : WINDOW_EVENTS;
      random.pick(events)(world, living.get(name), ++world.count);
    } else if (random.chance(0.5)) load(world, name);

    if (world.changesPermissions && random.chance(0.15)) changePermissions(world);

    // The next event may fall in this same tick.
    if (random.chance(0.2)) continue;
    await runMicrotasks();
    for (let moves = random.below(maxMoves); moves > 0 && moveOne(world); moves--) {
      await runMicrotasks(random.pick([1, 3, 12]));
    }
    if (random.chance(0.1)) jest.advanceTimersByTime(random.pick([1, 10, 600]));
    await runMicrotasks();
  }
  comeBack(world, main);
  // A deaf page never comes to rest.
  for (const page of living.values()) if (page.process.isDeaf) end(world, page, 'never');
  // The debugger polls, so the timers would never run out.
  if (world.debugger) toggleDebugger(world);
  await rest(world);
}
