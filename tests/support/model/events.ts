/** The random events of which a history is made, and `play`, which runs one history. */
import {
  ALL_WINDOWS,
  sendAction,
  subscribeToWindowActions,
  subscribeToWindowState,
  unsubscribeFromWindowActions,
  unsubscribeFromWindowState,
} from 'electron-redux-comm';
import { remote } from 'electron-redux-comm/rpc';
import { send } from '../stores';
import { moveAll, moveOne, rest, runMicrotasks } from './wires';
import {
  isRefused,
  KEYS,
  load,
  MAIN,
  makeCopy,
  makePage,
  NAMES,
  noteArrival,
  noteSending,
  pickSubscription,
  write,
  writesIn,
} from './world';

const STEPS = 100;

function edit({ random }, page, stamp) {
  const key = random.pick(KEYS);
  page.set('App', (App) => {
    const { [key]: _, ...without } = App.rows;
    const changes = [
      { selected: key },
      { rows: { ...App.rows, [key]: stamp } },
      { rows: without },
      { log: [...App.log, stamp] },
    ];
    return { ...App, stamp, ...random.pick(changes) };
  });
}

function ping(world, page, target) {
  const n = noteSending(world, page.process);
  world.sent.push({ n, page, targets: new Set([target].flat()) });
  send(page, { type: 'PING', payload: n, padding: 'x'.repeat(world.random.below(600)) }, target);
}

function sendAnywhere(world, page) {
  const name = () => world.random.pick(NAMES);
  ping(world, page, world.random.pick([name(), [name(), name()], ALL_WINDOWS]));
}

function call(world, { process }) {
  const record = { process, isOver: false };
  const arrive = (n) => process.ending || noteArrival(world, process, n);
  world.calls.push(record);
  remote(world.random.pick(NAMES), { connection: process.connection, onProgress: arrive })
    .look(noteSending(world, process))
    .then(arrive, ({ code }) => (record.code = code))
    .then(() => (record.isOver = true));
}

/** Records a promise that must settle, and a condition that must hold if it resolves. */
function expectEnd(world, process, what, promise, isTrue) {
  const record = { process, what, isOver: false };
  world.waits.push(record);
  promise
    .then(
      () => process.ending || isTrue() || world.tooEarly.push(`${what}, in ${process.name}`),
      () => {},
    )
    .then(() => (record.isOver = true));
}

/** Sends a `POKE`. The target responds with a write, which the sender must have on resolving. */
function sendAndWait(world, page) {
  const { process } = page;
  const target = world.random.pick(NAMES);
  const n = ++world.count;
  const sent = sendAction({ type: 'POKE', payload: n }, target, { connection: process.connection });
  expectEnd(world, process, `sendAction ${n} to ${target}`, sent, () => {
    const poked = world.pokes.get(n);
    if (!poked) return false;
    if (poked.process !== process) noteArrival(world, process, poked.n);
    return true;
  });
}

function writeAndWait(world, page) {
  const { process } = page;
  const before = world.writes.length;
  write(world, process);
  if (world.writes.length === before) return;
  const { kind, n } = world.writes.at(-1);
  const [main] = world.loads;
  const inMain = () =>
    kind === 'synced'
      ? main.page.getState().synced.map((item) => parseInt(item))
      : writesIn(main.copy.getState());
  const settled = (kind === 'synced' ? page : process.copy).settled();
  expectEnd(world, process, `settled ${n}`, settled, () => isRefused(n) || inMain().includes(n));
}

const dispatchNews = (world, page) =>
  page.dispatch({ type: 'NEWS', payload: noteSending(world, page.process) });

function follow(world, page, view) {
  const { name, filter, id, merge } = view;
  page.views.set(view.key, { ...view, madeAt: ++world.count });
  page.dispatch(subscribeToWindowState(name, filter, { id, merge }));
}

function end(world, { name, process }, finalMessages) {
  process.ending = finalMessages;
  process.wire.end(finalMessages);
  world.living.delete(name);
}

/** Ends one of main's stores. The next event in main recreates it. */
function goAway(world, page) {
  const [kind, store, stop] = world.random.pick([
    ['synced', page, page.disconnect],
    ['shared', page.process.copy, page.process.copy.destroy],
  ]);
  world.absences[kind].push([++world.count, Infinity]);
  store.isAway = true;
  stop();
}

function comeBack(world, process) {
  for (const [kind, store, make] of [
    ['synced', process.page, makePage],
    ['shared', process.copy, makeCopy],
  ]) {
    if (!store.isAway) continue;
    make(world, process);
    world.absences[kind].at(-1)[1] = ++world.count;
  }
}

/** The events that can happen in any process, each as `[weight, run]`. */
const ANYWHERE = {
  edit: [5, edit],
  editShared: [1, (_, page, n) => page.set('Shared', n)],
  write: [8, (world, page) => write(world, page.process)],
  tell: [6, (world, page) => world.random.pick([sendAnywhere, call, dispatchNews])(world, page)],
  changeAndTell: [
    8,
    (world, page, n) => {
      edit(world, page, n);
      write(world, page.process);
      world.random.pick([sendAnywhere, sendAnywhere, call, dispatchNews])(world, page);
    },
  ],
  wait: [4, (world, page) => world.random.pick([sendAndWait, writeAndWait])(world, page)],
  follow: [3, (world, page) => follow(world, page, pickSubscription(world, page.name))],
  followSelection: [
    1,
    (world, page) => {
      const other = world.random.pick([...world.living.values()].filter(({ isAway }) => !isAway));
      follow(world, page, pickSubscription(world, page.name, other.name, 'picked'));
      follow(world, other, pickSubscription(world, other.name, page.name, 'wanted'));
    },
  ],
  unfollow: [
    1,
    ({ random }, page) => {
      const { name, id } = random.pick([...page.views.values()]) ?? { name: 'a', id: 'view' };
      page.views.delete(name + id);
      page.dispatch(unsubscribeFromWindowState(name, id));
    },
  ],
  toggleListening: [
    3,
    ({ random, usesAllWindows }, page) => {
      const name = random.pick(usesAllWindows ? [...NAMES, ALL_WINDOWS] : NAMES);
      if (page.listensTo.delete(name)) return page.dispatch(unsubscribeFromWindowActions(name));
      page.listensTo.add(name);
      page.dispatch(subscribeToWindowActions(name, ['NEWS']));
    },
  ],
  remake: [2, (world, page) => world.random.pick([makePage, makeCopy])(world, page.process)],
};

const IN_WINDOWS = {
  hang: [1, (_, { process }) => (process.wire.isHung = true)],
  wake: [2, ({ wires, random }) => (random.pick(wires).isHung = false)],
  reload: [
    1,
    (world, page) => {
      end(world, page, world.random.pick(['first', 'late']));
      load(world, page.name, page.process.wire.place);
    },
  ],
  end: [1, (world, page) => end(world, page, world.random.pick(['first', 'late', 'never']))],
  sendAndEnd: [
    1,
    (world, page) => {
      write(world, page.process);
      sendAnywhere(world, page);
      end(world, page, world.random.pick(['first', 'late']));
    },
  ],
};

const weigh = (events) => Object.values(events).flatMap(([weight, run]) => Array(weight).fill(run));
const WINDOW_EVENTS = weigh({ ...ANYWHERE, ...IN_WINDOWS });
const MAIN_EVENTS = weigh({ ...ANYWHERE, goAway: [1, goAway] });

/**
 * Checks that hung pages delay nobody else. With the clock stopped, a message sent after a write
 * must get from one responsive page to another.
 */
async function tryPastTheHung(world) {
  await moveAll(world);
  const awake = [...world.living.values()].filter(
    (page) => !page.isAway && !page.process.wire?.isHung,
  );
  if (awake.length === 0) return;
  const [from, to] = [world.random.pick(awake), world.random.pick(awake)];
  write(world, from.process);
  ping(world, from, to.name);
  const { n } = world.sent.at(-1);
  await moveAll(world);
  const isThis = ({ payload }) => payload === n;
  const wasReturned = from.errors.some(({ actions }) => actions?.some(isThis));
  if (!to.seen('PING').some(isThis) && !wasReturned) world.delayed.push(`${n}, from ${from.name}`);
}

export async function play(world) {
  const { random, living } = world;
  const [main] = world.loads;
  // In some histories frames are delivered promptly, and in others many are in flight.
  const maxMoves = random.pick([2, 6, 20]);
  for (let step = 0; step < STEPS; step++) {
    const name = random.pick(NAMES);
    if (name === MAIN && (main.page.isAway || main.copy.isAway)) comeBack(world, main);
    else if (living.has(name)) {
      const events = name === MAIN ? MAIN_EVENTS : WINDOW_EVENTS;
      random.pick(events)(world, living.get(name), ++world.count);
    } else if (random.chance(0.5)) load(world, name);

    // The next event may fall in this same tick.
    if (random.chance(0.2)) continue;
    await runMicrotasks();
    for (let moves = random.below(maxMoves); moves > 0 && moveOne(world); moves--) {
      await runMicrotasks(random.pick([1, 3, 12]));
    }
    if (random.chance(0.1)) jest.advanceTimersByTime(random.pick([1, 10, 600]));
    if (random.chance(0.02)) await tryPastTheHung(world);
    await runMicrotasks();
  }
  comeBack(world, main);
  await rest(world);
}
