/** The invariants of the containment model. Each check yields the violations that it finds. */
import { getSyncStatus } from 'electron-redux-comm';
import { payloadsOf } from '../../stores';
import { hasOverflowed, isEqual, runChecks } from '../checks';
import { rest } from '../wires';
import { TEXT_LENGTH, WINDOWS } from './world';

/** For each action and each process. */
const MAX_REDUCER_RUNS = 4;
const MAX_BYTES = 1500;

/** One frame may have both the synced slices and the large shared store, each with the text once. */
const MAX_SNAPSHOT_BYTES = 2.5 * TEXT_LENGTH;

const stepsOf = ({ past, present, future }) => [...past, present, ...future];

function isSameDoc(doc, mains, isPartial) {
  const [steps, expected] = [doc, mains].map((each) =>
    isPartial ? [each.present] : stepsOf(each),
  );
  const isSame = ({ text, rows }, at) =>
    text === expected[at].text && isEqual(rows, expected[at].rows);
  return steps.length === expected.length && steps.every(isSame);
}

/** These hold whether or not the slice `odd` can be sent. */
function* soundSlices({ living, main }) {
  for (const [name, page] of living) {
    const state = page.getState();
    if (page.connection.windowName !== name) yield `${name} has not been renamed`;
    if (getSyncStatus(state) !== 'live') yield `${name} does not sync`;
    if (state.total !== main.getState().total) yield `${name}'s total`;
    if (!isSameDoc(state.doc, main.getState().doc, page.isPartial)) yield `${name}'s history`;
    for (const [at, store] of page.shared.entries())
      if (!isEqual(store.getState(), main.shared[at].getState())) yield `${name}'s shared store`;
  }
}

const isOverflow = (error) => hasOverflowed({ errors: [error] });
const isAboutOdd = ({ message, path }) => message.includes('"odd"') && path.startsWith('odd.value');

/** An overflow rejects a waiting `sendAction`. If its action then comes back, `onError` is told. */
const isLateReturn = (page, { code, actions }) =>
  hasOverflowed(page) &&
  ['PEER_NOT_FOUND', 'PEER_GONE'].includes(code) &&
  actions.every(({ type }) => type === 'poked');

function* errors({ living, main, pages }) {
  const isSpoilt = main.getState().odd.value !== null;
  for (const page of isSpoilt && living.size > 0 ? [main, ...living.values()] : []) {
    if (!page.errors.some(isAboutOdd)) yield `${page.name} was not told about "odd"`;
  }
  const unexplained = (page) => page.errors.filter((error) => !isLateReturn(page, error));
  for (const error of pages.flatMap(unexplained)) {
    const isUsual =
      isAboutOdd(error) || error.message.includes('backlogBytes') || isOverflow(error);
    if (!isUsual) yield `${error.code}: ${error.message}`;
  }
}

function* eachActionOnce({ added, main, pages }) {
  const counts = new Map(pages.map((page) => [page, []]));
  for (const [page, times] of counts)
    for (const n of payloadsOf(page, 'total/added')) times[n] = (times[n] ?? 0) + 1;
  const timesSeen = (page, n) => counts.get(page)[n] ?? 0;

  for (const { n, page: sender, audience } of added) {
    const inMain = timesSeen(main, n);
    if (inMain > 1 || (inMain === 0 && !sender.hasEnded)) yield `main had ${n} ${inMain} times`;
    for (const page of audience) {
      const isDue = inMain > 0 && !page.isPartial && !page.hasEnded && !hasOverflowed(page);
      const times = timesSeen(page, n);
      if (times > 1 || (isDue && times === 0)) yield `${page.name} had ${n} ${times} times`;
    }
  }
}

function* waits(world) {
  for (const { page, what, isOver } of world.waits) {
    if (!isOver && !page.hasEnded) yield `${what} hangs in ${page.name}`;
  }
}

function* cost({ actions, reducerRuns, frames, pages }) {
  const units = actions * (WINDOWS.length + 1);
  if (reducerRuns > MAX_REDUCER_RUNS * units)
    yield `${reducerRuns / units} reducer runs for each action`;

  // A page gets the text in its start-up, in a snapshot and in a shared store, and after each overflow.
  const isSnapshot = (frame) =>
    frame.length >= TEXT_LENGTH && frame.includes('some words'.repeat(9));
  const snapshots = frames.filter(isSnapshot).map(({ length }) => length);
  const overflows = pages.flatMap(({ errors }) => errors.filter(isOverflow)).length;
  const maxSnapshots = 3 * pages.length + 2 * overflows;
  if (snapshots.length > maxSnapshots) yield `${snapshots.length} snapshots`;
  if (snapshots.some((length) => length > MAX_SNAPSHOT_BYTES))
    yield `snapshots of ${snapshots} bytes`;

  const bytes = frames.reduce((sum, frame) => sum + (isSnapshot(frame) ? 0 : frame.length), 0);
  if (bytes > MAX_BYTES * units) yield `${bytes / units} bytes for each action`;
}

async function mendedSlice(world) {
  const { living, main } = world;
  main.dispatch({ type: 'odd/set', payload: null });
  await rest(world);
  return [...living.values()]
    .filter((page) => !isEqual(page.getState().odd, main.getState().odd))
    .map(({ name }) => `${name}'s "odd"`);
}

export const findFaults = (world) =>
  runChecks(world, { soundSlices, errors, eachActionOnce, waits, cost, mendedSlice });
