/**
 * A model of streams. Main and three windows stream to each other, and read at any pace. Meanwhile they
 * cancel, reload, crash and hang, their backlogs overflow, and their permissions change.
 */
import { ELECTRON_PROCESS_NAME as MAIN } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { runAuthorize } from '../../../lib/router/allow-only';
import { startNetwork } from '../network';
import { createRandom } from '../random';
import { answerFor } from '../restricted';
import { runChecks } from './checks';
import { createWire, moveOne, rest, runMicrotasks } from './wires';

const WINDOWS = ['a', 'b', 'c'];
const STEPS = 100;
const SMALL_BACKLOG = 12_000;

const pickRights = ({ random }) =>
  random.pick([true, true, true, false, {}, { calls: ['read'], peers: WINDOWS }]);

const itemFor = ({ size }, at) => ({ at, bytes: new Uint8Array(size).fill(at) });

function serveStreams(world, page) {
  async function* read(key) {
    const stream = world.streams[key];
    stream.producers.push(page);
    try {
      for (let at = 0; at < stream.length; at++) {
        if (stream.isPaced) await waitForTurn(world, this.signal);
        stream.yielded++;
        yield itemFor(stream, at);
      }
      if (stream.fails) throw new Error('as planned');
    } finally {
      stream.cleanUps++;
    }
  }
  serve({ read, ignore() {} }, { connection: page.connection });
}

/** Waits until the history lets this go on. */
function waitForTurn({ turns, isEnding }, signal) {
  if (isEnding) return undefined;
  return new Promise((resolve) => {
    turns.push(resolve);
    if (signal) signal.onabort = resolve;
  });
}

function load(world, name, place = {}) {
  const errors = [];
  const wire = createWire(world.network, place, name, (error) => errors.push(error), {
    admit: () => runAuthorize(() => answerFor(world.rights.get(name)), { url: '' }),
  });
  const page = { name, wire, errors, connection: wire.connection, disconnect() {} };
  serveStreams(world, page);
  world.wires.push(wire);
  world.pages.push(page);
  world.living.set(name, page);
}

export function createWorld(seed) {
  // Every second run has a backlog so small that hung windows overflow it.
  const network = startNetwork({ limits: { backlogBytes: seed % 2 ? SMALL_BACKLOG : undefined } });
  const world = {
    random: createRandom(seed),
    network,
    mayOverflow: seed % 2 === 1,
    main: { name: MAIN, connection: network.main },
    wires: [],
    pages: [],
    living: new Map(),
    rights: new Map(WINDOWS.map((name) => [name, true])),
    /** The names that have reloaded, or whose permissions have changed. */
    disturbed: new Set(),
    streams: [],
    turns: [],
  };
  serveStreams(world, world.main);
  for (const name of WINDOWS) load(world, name);
  return world;
}

async function startStream(world, page) {
  const { random, streams } = world;
  const size = random.pick([0, 0, 40, 1500]);
  const stream = {
    consumer: random.chance(0.2) ? world.main : page,
    target: random.pick([MAIN, ...WINDOWS]),
    size,
    length: random.pick([0, 1, 7, 60, size === 0 && random.chance(0.2) ? 2500 : 20]),
    fails: random.chance(0.2),
    isPaced: random.chance(0.5),
    breakAt: random.chance(0.2) ? random.below(10) : undefined,
    controller: new AbortController(),
    producers: [],
    items: [],
    yielded: 0,
    cleanUps: 0,
  };
  const { consumer, target, controller, items } = stream;
  const isSlow = random.chance(0.5);
  const api = remote(target, { connection: consumer.connection, signal: controller.signal });
  try {
    for await (const item of await api.read(streams.push(stream) - 1)) {
      if (items.length === stream.breakAt) return void (stream.outcome = 'break');
      items.push(item);
      if (isSlow) await waitForTurn(world);
    }
    stream.outcome = 'complete';
  } catch (error) {
    stream.outcome = error.code;
  }
}

function flood({ network }, { name }) {
  const api = remote(name, { connection: network.main });
  for (let count = 0; count < 4; count++) api.ignore('x'.repeat(SMALL_BACKLOG / 3)).catch(() => {});
}

const EVENTS = [
  [8, (world, page) => void startStream(world, page)],
  [10, ({ turns, random }) => turns.splice(random.below(turns.length), 5).forEach((go) => go())],
  [1, ({ streams, random }) => random.pick(streams)?.controller.abort()],
  [2, (_, { wire }) => (wire.isHung = true)],
  [2, (_, { wire }) => (wire.isHung = false)],
  [3, flood],
  [
    0.5,
    (world, { name }) => {
      world.rights.set(name, pickRights(world));
      world.disturbed.add(name);
      world.network.reauthorize(name);
    },
  ],
  [
    0.5,
    (world, page) => {
      page.wire.end(world.random.pick(['first', 'late', 'never']));
      page.hasEnded = true;
      world.disturbed.add(page.name);
      load(world, page.name, page.wire.place);
    },
  ],
].flatMap(([weight, run]) => Array(2 * weight).fill(run));

export async function play(world) {
  const { random, living } = world;
  const maxMoves = random.pick([2, 6, 20]);
  await rest(world);
  for (let step = 0; step < STEPS; step++) {
    random.pick(EVENTS)(world, living.get(random.pick(WINDOWS)));
    // The next event may fall in this same tick.
    if (random.chance(0.2)) continue;
    await runMicrotasks();
    for (let moves = random.below(maxMoves); moves > 0 && moveOne(world); moves--)
      await runMicrotasks(random.pick([1, 3, 12, 60]));
  }
  world.isEnding = true;
  for (const go of world.turns.splice(0)) go();
  // Producers and consumers can be busy for long without sending a frame.
  const progress = () => world.streams.map(({ yielded, items }) => yielded + items.length).join();
  for (let before; before !== progress();) {
    before = progress();
    await rest(world);
    await world.network.settle();
    await rest(world);
  }
}

function allowedOutcomes({ mayOverflow, disturbed }, stream) {
  const { consumer, target, controller, fails, length, breakAt } = stream;
  const isDisturbed = disturbed.has(consumer.name) || disturbed.has(target);
  return [
    breakAt < length ? 'break' : fails ? 'HANDLER_EXEC_ERROR' : 'complete',
    ...(controller.signal.aborted ? ['ABORTED'] : []),
    ...(mayOverflow ? ['LIMIT_EXCEEDED'] : []),
    ...(isDisturbed ? ['PEER_GONE', 'PEER_NOT_FOUND', 'NOT_ALLOWED'] : []),
  ];
}

function* loops(world) {
  for (const [key, stream] of world.streams.entries()) {
    const { consumer, target, items, outcome, length, size } = stream;
    const what = `stream ${key} from ${target} to ${consumer.name}`;
    const isIntact = ({ at, bytes }, index) =>
      at === index && bytes.length === size && bytes.every((byte) => byte === at % 256);
    if (!items.every(isIntact)) yield `${what} gave ${items.map(({ at }) => at)}`;
    if (consumer.hasEnded) continue;
    if (!allowedOutcomes(world, stream).includes(outcome)) yield `${what} ended in ${outcome}`;
    if (['complete', 'HANDLER_EXEC_ERROR'].includes(outcome) && items.length !== length)
      yield `${what} ended after ${items.length} of ${length} items`;
  }
}

function* producers({ streams }) {
  for (const [key, { producers, cleanUps }] of streams.entries()) {
    if (producers.length > 1) yield `stream ${key} was produced ${producers.length} times`;
    if (producers.some(({ hasEnded }) => !hasEnded) && cleanUps !== 1)
      yield `the finally of stream ${key} ran ${cleanUps} times`;
  }
}

function* otherErrors({ pages, network }) {
  for (const { code, message } of [
    ...pages.flatMap(({ errors }) => errors),
    ...network.routerErrors,
  ])
    if (!['NOT_ALLOWED', 'PEER_GONE'].includes(code) && !/backlog/i.test(message))
      yield `${code}: ${message}`;
}

export const findFaults = (world) => runChecks(world, { loops, producers, otherErrors });
