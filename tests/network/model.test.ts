/**
 * Random histories of six windows, checked against what each page was asked to do. `SOAK_RUNS` sets
 * how many there are, and `SOAK_SEED` the first seed, which a failure names.
 */
import {
  ALL_WINDOWS,
  getActionSource,
  getListOfAllWindows,
  subscribeToWindowActions,
  subscribeToWindowState,
  unsubscribeFromWindowActions,
  unsubscribeFromWindowState,
} from 'electron-redux-comm';
import { filterState } from 'electron-redux-comm/filter';
import { makeStore, startNetwork } from '../support/network';
import { createRandom } from '../support/random';
import { codesOf, mirrorOf, payloadsOf, send, statusOf } from '../support/stores';

const RUNS = Number(process.env.SOAK_RUNS ?? 300);
const FIRST_SEED = Number(process.env.SOAK_SEED ?? 0);
const RUNS_PER_TEST = 50;
const STEPS = 80;

const NAMES = ['a', 'b', 'c', 'd', 'e', 'f'];
const KEYS = ['p', 'q', 'r'];
const HOLD_MS = 40;

/** The first merges at a key of its own, the second into `Shared`, which makes cycles. */
const WISHES = {
  own: (name) => [{ App: `From-${name}` }, { id: 'own' }],
  shared: () => [{ Shared: true }, { id: 'shared' }],
  view: (_, random) => [
    random.pick([{ App: { rows: ['selected'] } }, { App: { rows: true } }, { App: { log: [-2] } }]),
    { id: 'view', merge: false },
  ],
};

function createWorld(seed) {
  const random = createRandom(seed);
  // Every third run has a backlog so small that hung windows overflow it.
  const backlogBytes = seed % 3 === 0 ? 4000 : undefined;
  const network = startNetwork({ limits: { holdMs: HOLD_MS, backlogBytes } });
  const world = { random, network, pages: [], living: new Map(), sent: [], resumes: [], count: 0 };
  for (const name of NAMES) addPage(world, name, network.connect(name));
  return world;
}

function addPage(world, name, connection) {
  const App = { selected: 'p', rows: { p: ++world.count }, log: [] };
  const enhancerLast = world.random.chance(0.3);
  const store = makeStore(connection, { enhancerLast, state: { App, Shared: 0 } });
  const page = { ...store, name, views: new Map(), listensTo: new Set() };
  world.pages.push(page);
  world.living.set(name, page);
}

/** What can happen to a living page, each with its weight. */
const EVENTS = Object.values({
  edit: [
    6,
    ({ random }, page, n) => {
      const key = random.pick(KEYS);
      page.set('App', (App) => {
        const { [key]: _, ...without } = App.rows;
        const changes = [
          { selected: key },
          { rows: { ...App.rows, [key]: n } },
          { rows: without },
          { log: [...App.log, n] },
        ];
        return { ...App, ...random.pick(changes) };
      });
    },
  ],
  editShared: [1, (_, page, n) => page.set('Shared', n)],
  announce: [2, (_, page, n) => page.dispatch({ type: 'NEWS', payload: n })],
  send: [
    8,
    ({ random, sent }, page, n) => {
      const target = random.pick([
        random.pick(NAMES),
        [random.pick(NAMES), random.pick(NAMES)],
        ALL_WINDOWS,
      ]);
      sent.push({ n, page, targets: new Set([target].flat()) });
      send(page, { type: 'PING', payload: n, padding: 'x'.repeat(random.below(600)) }, target);
    },
  ],
  follow: [
    4,
    ({ random }, page) => {
      const name = random.pick(NAMES);
      const [filter, options] = random.pick(Object.values(WISHES))(name, random);
      page.views.set(name + options.id, { name, filter, id: options.id });
      page.dispatch(subscribeToWindowState(name, filter, options));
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
    2,
    ({ random }, page) => {
      const name = random.pick(NAMES);
      if (page.listensTo.delete(name)) return page.dispatch(unsubscribeFromWindowActions(name));
      page.listensTo.add(name);
      page.dispatch(subscribeToWindowActions(name, ['NEWS']));
    },
  ],
  delay: [1, ({ network, random }, page) => network.delay(random.below(8), page.connection)],
  pause: [1, ({ network, resumes }, page) => resumes.push(network.pause(page.connection))],
  resume: [1, ({ resumes }) => resumes.shift()?.()],
  reload: [1, (world, page) => addPage(world, page.name, world.network.reload(page.connection))],
  hotReload: [1, (world, page) => addPage(world, page.name, page.connection)],
  end: [
    1,
    ({ network, random, living }, page) => {
      network[random.pick(['crash', 'close'])](page.connection);
      living.delete(page.name);
    },
  ],
}).flatMap(([weight, event]) => Array(weight).fill(event));

async function play(world) {
  const { random, network, living } = world;
  for (let step = 0; step < STEPS; step++) {
    const name = random.pick(NAMES);
    if (living.has(name)) random.pick(EVENTS)(world, living.get(name), ++world.count);
    else if (random.chance(0.5)) addPage(world, name, network.connect(name));

    if (random.chance(0.25)) await pass(random.below(10));
    else for (let turns = random.below(4); turns > 0; turns--) await Promise.resolve();
  }
  for (const resume of world.resumes) resume();
  await rest(world);
}

/** Lets fake time pass. Unlike Jest's own way, this costs no real timer for each fake one. */
async function pass(ms) {
  for (; ms >= 0; ms--) {
    for (let turn = 0; turn < 12; turn++) await Promise.resolve();
    if (ms > 0) jest.advanceTimersByTime(1);
  }
}

async function rest({ network }) {
  network.delay(0);
  do await pass(10);
  while (jest.getTimerCount() > 0);
  await network.settle();
}

function checkMirrors({ living }) {
  for (const page of living.values()) {
    expect(getListOfAllWindows(page.getState()).toSorted()).toEqual([...living.keys()].sort());
    for (const { name, filter, id } of page.views.values()) {
      const publisher = living.get(name);
      expect(statusOf(page, name, id) === 'live').toBe(!!publisher);
      if (!publisher) continue;
      expect(mirrorOf(page, name, id)).toEqual(filterState(publisher.getState(), filter));
      if (id === 'own') expect(page.getState()[`From-${name}`]).toEqual(publisher.getState().App);
    }
  }
}

function checkGlobalActions({ pages, living, sent }) {
  const faults = [];
  for (const name of NAMES) {
    const arrived = pages.flatMap((page) => (page.name === name ? page.seen('PING') : []));
    const lastPlace = new Map();
    for (const { n, page, targets } of sent) {
      const fault = (what) => faults.push(`${n}, from ${page.name} to ${name}, ${what}`);
      const isThis = ({ payload }) => payload === n;
      const verdicts = page.errors
        .filter(({ target, actions }) => target === name && actions?.some(isThis))
        .map(({ delivered }) => delivered);
      if (verdicts.length > 1) fault('was reported twice');

      const place = arrived.findIndex(isThis);
      if (place < 0) {
        const canBeTold = living.get(page.name) === page && !hasOverflowed(page);
        if (targets.has(name) && canBeTold && verdicts.length === 0) fault('vanished');
        continue;
      }
      if (!targets.has(name) && !targets.has(ALL_WINDOWS)) fault('went astray');
      if (place !== arrived.findLastIndex(isThis)) fault('arrived twice');
      if (place < lastPlace.get(page)) fault('overtook another');
      if (getActionSource(arrived[place]) !== page.name) fault('has the wrong source');
      if (verdicts.includes('no')) fault('arrived, but was reported lost');
      lastPlace.set(page, place);
    }
  }
  expect(faults).toEqual([]);
}

/** Such a page is told once that it missed errors, and not which. */
const hasOverflowed = ({ errors }) =>
  errors.some(({ message }) => message.includes('bytes behind'));

/** Each page gets the news of those it listens to, once; and no publisher works for anyone else. */
async function checkSubscribers(world) {
  const { living, network } = world;
  for (const publisher of living.values()) {
    const audience = new Set();
    const stop = network.router.observe(
      ({ from, to }) => from === publisher.name && audience.add(to),
    );
    const n = ++world.count;
    publisher.dispatch({ type: 'NEWS', payload: n });
    publisher.set('App', { selected: 'p', rows: { p: n }, log: [n] });
    publisher.set('Shared', n);
    await pass(1);
    stop();
    await rest(world);

    const expected = [...living.values()].filter(
      ({ listensTo, views }) =>
        listensTo.has(publisher.name) ||
        [...views.values()].some(({ name }) => name === publisher.name),
    );
    expect([...audience].sort()).toEqual(expected.map(({ name }) => name).sort());
    const timesSeen = (page) => payloadsOf(page, 'NEWS').filter((payload) => payload === n).length;
    const timesDue = (page) => page.listensTo.has(publisher.name) + (page === publisher);
    expect([...living.values()].map(timesSeen)).toEqual([...living.values()].map(timesDue));
  }
}

function checkNothingIsLeft({ network, living, pages }) {
  expect(network.router.retained()).toEqual({ held: 0, backlog: 0 });
  expect(network.router.members()).toHaveLength(living.size + 1);
  const usual = ['PEER_GONE', 'PEER_NOT_FOUND', 'LIMIT_EXCEEDED', 'MERGE_CONFLICT'];
  const codes = [...pages, { errors: network.routerErrors }].flatMap(codesOf);
  expect(codes.filter((code) => !usual.includes(code))).toEqual([]);
}

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const firstSeeds = Array.from(
  { length: Math.ceil(RUNS / RUNS_PER_TEST) },
  (_, at) => FIRST_SEED + at * RUNS_PER_TEST,
);

test.each(firstSeeds)('the histories from seed %i end sound', async (first) => {
  for (let seed = first; seed < Math.min(first + RUNS_PER_TEST, FIRST_SEED + RUNS); seed++) {
    const world = createWorld(seed);
    try {
      await play(world);
      checkMirrors(world);
      checkGlobalActions(world);
      await checkSubscribers(world);
      checkNothingIsLeft(world);
    } catch (failure) {
      failure.message = `SOAK_SEED=${seed} SOAK_RUNS=1\n\n${failure.message}`;
      throw failure;
    } finally {
      world.network.stop();
    }
  }
});
