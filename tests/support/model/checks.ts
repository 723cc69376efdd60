/**
 * The invariants that must hold at the end of a history. Each check yields the violations that it
 * finds.
 */
import { isDeepStrictEqual } from 'node:util';
import {
  ALL_WINDOWS,
  getActionSource,
  getListOfAllWindows,
  getSyncStatus,
} from 'electron-redux-comm';
import { filterState } from 'electron-redux-comm/filter';
import { codesOf, mirrorOf, payloadsOf, statusOf } from '../stores';
import { rest } from './wires';
import { isRefused, MAIN, NAMES, noteSending, writesIn } from './world';

// Jest gives a test's arrays and objects other prototypes than those that `JSON.parse` makes.
const plain = (value) => JSON.parse(JSON.stringify(value ?? null));
export const isEqual = (a, b) => isDeepStrictEqual(plain(a), plain(b));

/**
 * A page whose backlog overflowed gets one error for that, and may have missed any other message.
 */
export const hasOverflowed = ({ errors }) =>
  errors.some(({ message }) => message.includes('bytes behind'));

function finalWrites({ loads: [main] }) {
  return {
    synced: main.page.getState().synced.map((item) => parseInt(item)),
    shared: writesIn(main.copy.getState()),
  };
}

function* causalOrder(world) {
  const final = finalWrites(world);
  for (const arrival of world.arrivals) {
    const { n, at, name, mirror } = arrival;
    const seen = world.seen.get(n);
    const sender = seen.process.name;
    const what = `${n}, from ${sender} to ${name}, overtook`;
    const wasAbsent = (kind) => world.absences[kind].some(([from, to]) => from < at && to > n);

    for (const kind of ['synced', 'shared']) {
      if (!seen[kind] || !arrival[kind] || wasAbsent(kind)) continue;
      if (name === sender && arrival.copy !== seen.copy) continue;
      for (const write of seen[kind].map((item) => parseInt(item))) {
        // An action sent to oneself does not pass through main, so it sees the optimistic state.
        const isMains = (item) => kind === 'shared' || item.endsWith(MAIN) || name === sender;
        const isThere = arrival[kind].some((item) => parseInt(item) === write && isMains(item));
        if (final[kind].includes(write) && !isThere) yield `${what} the ${kind} write ${write}`;
      }
    }
    const hadStore = sender !== MAIN || !wasAbsent('synced');
    if (mirror && hadStore && !(mirror.stamp >= seen.stamp)) yield `${what} the edit ${seen.stamp}`;
  }
}

function* copiesAtRest({ living, loads: [main] }) {
  const windows = [...living.keys()].filter((name) => name !== MAIN).sort();
  for (const page of living.values()) {
    const state = page.getState();
    const { copy } = page.process;
    if (!isEqual(getListOfAllWindows(state).toSorted(), windows)) yield `${page.name}'s windows`;
    if (page.syncs && getSyncStatus(state) !== 'live') yield `${page.name} does not sync`;
    if (page.syncs && !isEqual(state.synced, main.page.getState().synced)) {
      yield `${page.name}'s synced slice`;
    }
    if (copy && !isEqual(copy.getState(), main.copy.getState()))
      yield `${page.name}'s shared store`;

    for (const { name, filter, id } of page.views.values()) {
      const publisher = living.get(name);
      const what = `${page.name}'s "${id}" of ${name}`;
      if ((statusOf(page, name, id) === 'live') !== !!publisher) yield `the status of ${what}`;
      if (
        publisher &&
        !isEqual(mirrorOf(page, name, id), filterState(publisher.getState(), filter))
      ) {
        yield what;
      }
    }
  }
}

function* mergedValues({ living }) {
  for (const page of living.values()) {
    for (const { name, id, at } of page.views.values()) {
      if (!at || !living.has(name)) continue;
      const [merged, mirrored] = [page.getState(), mirrorOf(page, name, id)].map((root) =>
        at.reduce((value, key) => value?.[key], root),
      );
      if (!isEqual(merged, mirrored)) yield `${page.name} has not merged its "${id}" of ${name}`;
    }
  }
}

function* eachWriteOnceOrReported(world) {
  const final = finalWrites(world);
  for (const { kind, n, process } of world.writes) {
    const what = `the ${kind} write ${n} by ${process.name}`;
    const times = final[kind].filter((each) => each === n).length;
    if (times > (isRefused(n) ? 0 : 1)) yield `${what} was made ${times} times`;
    if (times > 0 || process.ending === 'never') continue;

    const isAbout = ({ message }) => message.includes(kind === 'synced' ? '"sync"' : '"shared:');
    const wasReported = world.network.routerErrors.some(
      (error) => error.code === 'WRITE_LOST' && error.source === process.name && isAbout(error),
    );
    // A refusal is reported to the writer, which may have ended or overflowed before it arrived.
    const couldMiss = process.ending || hasOverflowed(process);
    const wasRefused = isRefused(n) && (couldMiss || codesOf(process).includes('NOT_ALLOWED'));
    if (!wasReported && !wasRefused) yield `${what} was dropped`;
  }
  for (const { id, ticks } of world.loads[0].copy.getState().todos) {
    for (const [n, tick] of Object.entries(ticks))
      if (tick.id !== id) yield `${n} is on the wrong row`;
  }
}

function* descriptions(world) {
  const made = finalWrites(world).shared;
  const [main] = world.loads;
  for (const { name, process } of world.living.values()) {
    const received = process.copy?.descriptions() ?? [];
    // A replica that started from an earlier store of main's may have joined only after that store
    // ended. The descriptions of that store's writes are then lost.
    const { readyAt, startedFrom = main.copy } = process.copy ?? {};
    const followsSince = startedFrom === main.copy ? readyAt : Infinity;
    for (const { n, description } of world.writes) {
      if (!description) continue;
      const times = received.filter((each) => each === description).length;
      const isDue = made.includes(n) && followsSince < n && !hasOverflowed(process);
      if (times > 1 || (isDue && times === 0)) yield `${name} received "${n}" ${times} times`;
    }
  }
}

function* globalActions({ pages, living, sent }) {
  for (const name of NAMES) {
    const arrived = pages.flatMap((page) => (page.name === name ? page.seen('PING') : []));
    const lastPlace = new Map();
    for (const { n, page, targets } of sent) {
      const what = `${n}, from ${page.name} to ${name},`;
      const isThis = ({ payload }) => payload === n;
      const verdicts = page.process.errors
        .filter(({ target, actions }) => target === name && actions?.some(isThis))
        .map(({ delivered }) => delivered);
      if (verdicts.length > 1) yield `${what} was reported twice`;

      const place = arrived.findIndex(isThis);
      if (place < 0) {
        const canBeTold =
          living.get(page.name)?.process === page.process && !hasOverflowed(page.process);
        if (targets.has(name) && canBeTold && verdicts.length === 0) yield `${what} vanished`;
        continue;
      }
      if (!targets.has(name) && !targets.has(ALL_WINDOWS)) yield `${what} went astray`;
      if (place !== arrived.findLastIndex(isThis)) yield `${what} arrived twice`;
      if (getActionSource(arrived[place]) !== page.name) yield `${what} has the wrong source`;
      if (verdicts.includes('no')) yield `${what} arrived, but was reported lost`;
      // An action sent to ALL_WINDOWS can reach the next page of the sender's name. It goes through
      // main, so it may arrive after actions that the page sent to itself.
      if (name === page.name && !targets.has(name)) continue;
      if (place < lastPlace.get(page)) yield `${what} overtook another`;
      lastPlace.set(page, place);
    }
  }
}

function* calls(world) {
  for (const { process, isOver, code } of world.calls) {
    if (!isOver && !process.ending) yield `a call by ${process.name} hangs`;
    if (code === 'HANDLER_EXEC_ERROR') yield `a handler threw, for ${process.name}`;
  }
}

function* waits(world) {
  yield* world.tooEarly;
  for (const { process, what, isOver } of world.waits) {
    if (!isOver && !process.ending) yield `${what} hangs in ${process.name}`;
  }
}

function* privateActions({ pages }) {
  for (const page of pages) {
    if (page.seen('SET').some(getActionSource)) yield `${page.name} saw an action of another's own`;
  }
}

/** Each subscriber gets a publisher's action once, and publishers send to no other pages. */
async function subscribers(world) {
  const { living, network } = world;
  const faults = [];
  for (const publisher of living.values()) {
    const audience = new Set();
    const stop = network.router.observe(
      ({ from, to, topic }) =>
        from === publisher.name && topic === 'subscription' && audience.add(to),
    );
    const before = publisher.getState();
    const n = noteSending(world, publisher.process);
    publisher.dispatch({ type: 'NEWS', payload: n });
    publisher.set('App', (App) => ({ ...App, rows: { p: n, q: n, r: n }, log: [n] }));
    publisher.set('Shared', n);
    await rest(world);
    stop();
    await rest(world);

    const hasNews = ({ name, filter }) =>
      name === publisher.name &&
      !isEqual(filterState(before, filter), filterState(publisher.getState(), filter));
    for (const page of living.values()) {
      const listens =
        page.listensTo.has(publisher.name) ||
        (page.listensTo.has(ALL_WINDOWS) && page !== publisher);
      if (audience.has(page.name) !== (listens || [...page.views.values()].some(hasNews))) {
        faults.push(`what ${publisher.name} sends to ${page.name}`);
      }
      const timesSeen = payloadsOf(page, 'NEWS').filter((payload) => payload === n).length;
      if (timesSeen !== listens + (page === publisher)) {
        faults.push(`${page.name} had the news of ${publisher.name} ${timesSeen} times`);
      }
    }
  }
  return faults;
}

const USUAL = [
  'LIMIT_EXCEEDED',
  'MERGE_CONFLICT',
  'NO_MAIN_STORE',
  'NOT_ALLOWED',
  'PEER_GONE',
  'PEER_NOT_FOUND',
];

function* leaks({ network, living, loads }) {
  const { held, backlog } = network.router.retained();
  if (held + backlog > 0) yield `the router keeps ${held} and ${backlog} bytes`;
  if (network.router.members().length !== living.size) yield 'the router has members to spare';
  const lost = network.routerErrors.filter(({ code }) => code !== 'WRITE_LOST');
  for (const { code, message } of [...loads.flatMap(({ errors }) => errors), ...lost]) {
    if (!USUAL.includes(code) || message.includes('rounds')) yield `${code}: ${message}`;
  }
}

/** Runs each check, and returns the first few violations of each one that fails. */
export async function runChecks(world, checks) {
  const faults = {};
  for (const [name, check] of Object.entries(checks)) {
    const found = [...(await check(world))];
    if (found.length > 0) faults[name] = found.slice(0, 3);
  }
  return faults;
}

export const findFaults = (world) =>
  runChecks(world, {
    causalOrder,
    nobodyWaitsForTheHung: ({ delayed }) => delayed,
    copiesAtRest,
    mergedValues,
    eachWriteOnceOrReported,
    descriptions,
    globalActions,
    calls,
    waits,
    privateActions,
    subscribers,
    leaks,
  });
