/**
 * The invariants that must hold at the end of a history with partial and restricted windows. Each
 * check yields the violations that it finds.
 */
import { ALL_WINDOWS, getListOfAllWindows } from 'electron-redux-comm';
import { mirrorOf } from '../../stores';
import { hasOverflowed, isEqual, runChecks } from '../checks';
import { rest } from '../wires';
import { isRefused } from '../world';
import {
  allowedMarkers,
  expectedSlices,
  listsOf,
  MAIN,
  marker,
  markersIn,
  PUT,
  REFUSED,
  TOUCH,
  VAULT,
  WHOLE,
  WINDOWS,
} from './app';
import { write } from './events';

const slicesOf = ({ table, notes }) => ({ table, notes });
const mainState = (world) => world.loads[0].page.getState();
const timesIn = (list, n) => list.filter((item) => parseInt(item) === n).length;
const timesApplied = (world, { n, row }) => timesIn(listsOf(mainState(world))[row], n);
const mayReach = ({ name, process: { rights } }, other) =>
  !rights || [MAIN, name, ...rights.peers].includes(other);

const isJoined = (world, name) => world.living.has(name) && world.rights.get(name) !== REFUSED;

function* partsAtRest(world) {
  for (const page of world.living.values()) {
    const { name, part, process } = page;
    const isRefusedNow = process.rights === REFUSED;
    if (page.isLive() === isRefusedNow)
      yield `${name}'s sync is ${page.isLive() ? 'live' : 'down'}`;
    if (isRefusedNow) continue;
    if (!isEqual(slicesOf(page.getState()), expectedSlices(mainState(world), part))) {
      yield `${name} does not hold main's ${part}`;
    }
    const visible = WINDOWS.filter((other) => isJoined(world, other) && mayReach(page, other));
    if (!isEqual(getListOfAllWindows(page.getState()).toSorted(), visible))
      yield `${name}'s windows`;

    for (const [store, copy] of Object.entries(process.shared)) {
      if (process.rights && (!process.rights.board || store === VAULT)) continue;
      const inMain = world.loads[0].shared[store].getState();
      if (!isEqual(copy.getState(), inMain)) yield `${name}'s shared store ${store}`;
    }
  }
}

function* partsAtStartUp({ pages }) {
  for (const { name, startUp } of pages) {
    if (!startUp) continue;
    const [state, inMain, part] = startUp;
    if (!isEqual(slicesOf(state), expectedSlices(inMain, part))) yield `${name} lacked ${part}`;
  }
}

function* mirrorsAtRest(world) {
  for (const page of world.living.values()) {
    const { readable = WHOLE, readsLocal = true } = page.process.rights ?? {};
    for (const name of page.follows) {
      const publisher = world.living.get(name);
      if (!isJoined(world, name) || !isJoined(world, page.name) || publisher === page) continue;
      const mirror = mirrorOf(page, name);
      const isReadable = name === MAIN ? readsLocal : mayReach(page, name);
      const what = `${page.name}'s mirror of ${name}`;
      if (mirror?.Local !== (isReadable ? publisher.getState().Local : undefined)) yield what;
      if (name !== MAIN) continue;
      const { entities } = expectedSlices(mainState(world), readable).table;
      if (!isEqual(mirror?.table?.entities ?? {}, entities)) yield `the rows in ${what}`;
    }
  }
}

function* eachWriteOnceOrReported(world) {
  for (const made of world.writes) {
    const { n, type, page, isPermitted } = made;
    const { process } = page;
    const what = `${type} ${n} by ${page.name}`;
    // Across a change of permissions, `permissionsHold` checks each write as it happens.
    const mayHaveChanged = process.changedAt > n;
    const isValid = isPermitted && !mayHaveChanged && !isRefused(n);
    const times = timesApplied(world, made);
    if (times > ((isPermitted || mayHaveChanged) && !isRefused(n) ? 1 : 0))
      yield `${what} was applied ${times} times`;
    const reports = process.errors.filter(
      ({ code, actions }) =>
        code === 'NOT_ALLOWED' && actions?.some(({ payload }) => payload?.n === n),
    );
    const wasRefused = reports.some(({ delivered }) => delivered === 'no');
    if (times > 0 && wasRefused) yield `${what} was applied, but reported as refused`;
    if (times > 0 || reports.length > 0 || process.ending === 'never') continue;
    // Main takes an action that changed nothing in its window, and is denied, for a local one.
    if (type === TOUCH && (!isPermitted || mayHaveChanged)) continue;
    // Nothing that a refused page sends is delivered. It keeps its writes until it is admitted or ends.
    const wasShutOut = process.frames?.some(([frame]) => frame.startsWith('{"kind":"refused"'));
    const isOver = process.ending || process.page !== page;
    if (process.rights === REFUSED || (wasShutOut && isOver)) continue;
    // A page that was deaf from its start never learns that it has joined, and sends no write.
    if (process.isDeaf && !process.connection.self) continue;

    const wasLost = world.network.routerErrors.some(
      ({ code, source, message }) =>
        code === 'WRITE_LOST' && source === page.name && message.includes('"sync"'),
    );
    // A refusal is reported to the writer, which may have ended or overflowed before it arrived.
    const couldMissRefusal = !isValid && (process.ending || hasOverflowed(process));
    // The store that replaced the writer gets the refusal, and does not know the action.
    const wasRefusedLater =
      !isValid &&
      process.page !== page &&
      process.errors.some(({ message }) => message.startsWith('A synced action was undone'));
    if (!wasLost && !couldMissRefusal && !wasRefusedLater) yield `${what} was dropped`;
  }
  for (const [name, store] of Object.entries(world.loads[0].shared)) {
    const list = store.getState();
    if (new Set(list).size < list.length) yield `a write to ${name} was applied twice`;
    if (list.some((item) => item.endsWith('denied'))) yield `a denied write to ${name} was applied`;
  }
}

function* causalOrder(world) {
  const final = listsOf(mainState(world));
  for (const { n, at, name, lists, due } of world.arrivals) {
    if (world.absences.some(([from, to]) => from < at && to > n)) continue;
    const { process, writes } = world.seen.get(n);
    for (const list of new Set(due)) {
      // Main's form of the item, so that the receiver's own prediction does not count.
      const missing = final[list].find(
        (item) => writes.includes(parseInt(item) || 0) && !lists[list]?.includes(item),
      );
      if (missing) yield `${n}, from ${process.name} to ${name}, overtook "${missing}"`;
    }
  }
}

const timesDispatched = (page, n) =>
  page.seen(PUT, TOUCH).filter(({ payload }) => payload.n === n).length;

/** A synced action can reach a store by sync, and by a subscription to each store that runs it. */
function* syncedActionsAtMostOnce({ pages, writes }) {
  for (const page of pages) {
    for (const { n, page: writer } of writes) {
      const times = timesDispatched(page, n);
      if (times > 1) yield `${page.name} dispatched ${n}, by ${writer.name}, ${times} times`;
    }
  }
}

/** At rest, a subscriber that may have a store's synced action gets it, whether partial or not. */
async function subscribersGetSyncedActions(world) {
  const faults = [];
  for (const writer of world.living.values()) {
    const made = write(world, writer, PUT);
    await rest(world);
    if (!made || timesApplied(world, made) === 0) continue;
    for (const page of world.living.values()) {
      const { listensTo, process } = page;
      const listens =
        listensTo.has(writer.name) || (listensTo.has(ALL_WINDOWS) && !writer.process.rights);
      const isPermitted =
        writer.name === MAIN
          ? (process.rights?.actionTypes.includes(PUT) ?? true)
          : mayReach(page, writer.name);
      if (
        listens &&
        isPermitted &&
        isJoined(world, page.name) &&
        timesDispatched(page, made.n) === 0
      ) {
        faults.push(`${page.name} missed ${made.n}, by ${writer.name}`);
      }
    }
  }
  return faults;
}

/** Each frame is checked against the rights that its window had when the router sent it. */
function* nothingLeaks({ loads }) {
  for (const { name, frames = [], addressed, shared, changedAt } of loads) {
    for (const [frame, rights] of frames.filter(([, each]) => each)) {
      const allowed = allowedMarkers(name, rights);
      const hidden = WINDOWS.filter((other) => other !== name && !rights.peers.includes(other));
      for (const line of frame.split('\n')) {
        // The error for a message that the window itself addressed may repeat the address.
        const isEcho = (other) =>
          (addressed.has(other) || changedAt) && line.startsWith('{"kind":"returned"');
        // A window that has opened the vault knows its name.
        const leak =
          markersIn(line).find(
            (found) => !allowed.has(found) && !(found === VAULT && shared[VAULT]),
          ) ?? hidden.find((other) => line.includes(other) && !isEcho(other));
        if (leak) yield `${name} was sent ${leak} in ${line.slice(0, 300)}`;
      }
    }
  }
}

/** At rest, a window has dropped what it could once read. It may still show its own writes. */
function* nothingDeniedIsHeld({ living }) {
  for (const { name, process, getState } of living.values()) {
    if (!process.rights) continue;
    const stores = Object.values(process.shared).map((store) => store.getState());
    const held = JSON.stringify(getState()).replaceAll(/#[\w-]+# by window/g, '');
    const allowed = allowedMarkers(name, process.rights);
    const leak = markersIn(held).find((found) => !allowed.has(found));
    if (leak) yield `${name} still holds ${leak}`;
    if (!process.rights.board && stores.flat().includes(marker('board')))
      yield `${name} still holds a shared store`;
  }
}

function* waits(world) {
  yield* world.tooEarly;
  for (const { process, what, isOver } of world.waits) {
    if (!isOver && !process.ending) yield `${what} hangs in ${process.name}`;
  }
}

const EXPECTED_CODES = [
  'LIMIT_EXCEEDED',
  'NO_MAIN_STORE',
  'NOT_ALLOWED',
  'PEER_GONE',
  'PEER_NOT_FOUND',
  'WRITE_LOST',
];

function* noOtherErrors({ network, loads }) {
  const { held, backlog } = network.router.retained();
  if (held + backlog > 0) yield `the router keeps ${held} and ${backlog} bytes`;
  for (const { code, message } of [
    ...loads.flatMap(({ errors, isDeaf }) => (isDeaf ? [] : errors)),
    ...network.routerErrors,
  ]) {
    const wasCaused =
      code === 'DISPATCH_FAILED' && /table\/fail|#error#|may not see its text/.test(message);
    if (!wasCaused && !EXPECTED_CODES.includes(code)) yield `${code}: ${message}`;
  }
}

export const findFaults = (world) =>
  runChecks(world, {
    partsAtStartUp,
    partsAtRest,
    mirrorsAtRest,
    causalOrder,
    subscribersGetSyncedActions,
    eachWriteOnceOrReported,
    syncedActionsAtMostOnce,
    nothingLeaks,
    nothingDeniedIsHeld,
    permissionsHold: ({ forbidden }) => forbidden,
    waits,
    noOtherErrors,
  });
