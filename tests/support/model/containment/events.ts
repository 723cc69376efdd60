/** The random events of the containment model, and `play`, which runs one history. */
import { sendAction } from 'electron-redux-comm';
import { moveOne, rest, runMicrotasks } from '../wires';
import { BAD_VALUES, load, MAIN, UNDO_STEPS, WINDOWS } from './world';

const STEPS = 60;

/** Long enough that a cost of the square of a burst exceeds the limits in `checks.ts`. */
const BURST = 150;

function dispatch(world, page, action) {
  world.actions++;
  page.dispatch(action);
}

function add(world, page) {
  const n = ++world.count;
  world.added.push({
    n,
    page,
    audience: [...world.living.values()].filter((other) => other.isServed),
  });
  dispatch(world, page, { type: 'total/added', payload: n });
}

const edit = (world, page) => dispatch(world, page, { type: 'doc/edited', payload: ++world.count });

function wait(world, page, what, promise) {
  const record = { page, what, isOver: false };
  world.waits.push(record);
  promise.catch(() => {}).then(() => (record.isOver = true));
}

function poke(world, page, target = world.random.pick([MAIN, ...WINDOWS])) {
  world.actions++;
  const sent = sendAction({ type: 'poked' }, target, { connection: page.connection });
  wait(world, page, `sendAction to ${target}`, sent);
}

function addAndWait(world, page) {
  add(world, page);
  wait(world, page, 'settled', page.settled());
}

/** Main changes its state after each frame of the burst, so the window has a reason to rebase. */
async function burstBehindBusyMain(world, page) {
  const each = world.random.pick([add, addAndWait]);
  for (let n = 0; n < BURST; n++) {
    each(world, page);
    page.connection.flush();
  }
  for (let n = 0; n < 2 * BURST; n++) {
    if (n % 2 === 0) add(world, world.main);
    for (const move of page.wire?.moves() ?? []) move();
    await runMicrotasks(4);
  }
}

function end(world, page) {
  page.hasEnded = true;
  page.wire.end('first');
  world.living.delete(page.name);
}

/** As a pool of spare windows does: main hands a window a job, renames it, and opens another. */
function rename(world, page) {
  const { name } = page;
  const free = world.random.pick(WINDOWS.filter((other) => !world.living.has(other)));
  if (!free) return;
  poke(world, world.main, name);
  world.main.connection.flush();
  world.living.delete(name);
  world.living.set((page.name = free), page);
  page.wire.rename();
  if (world.random.chance(0.7)) load(world, name);
}

/** Each event is `[weight, run]`. */
const ANYWHERE = {
  add: [6, add],
  burst: [1, (world, page) => Array.from({ length: BURST }, () => add(world, page))],
  edit: [5, edit],
  editOften: [1, (world, page) => Array.from({ length: UNDO_STEPS }, () => edit(world, page))],
  undoOrRedo: [
    3,
    (world, page) =>
      dispatch(world, page, { type: world.random.pick(['doc/undone', 'doc/redone']) }),
  ],
  count: [2, (world, page) => dispatch(world, page, { type: 'odd/counted' })],
  spoilOrMend: [
    3,
    (world, page) => {
      const payload = world.random.pick([...Object.keys(BAD_VALUES), null, null]);
      dispatch(world, page, { type: 'odd/set', payload });
    },
  ],
  poke: [2, poke],
  writeShared: [
    2,
    (world, { shared }) => {
      world.actions++;
      world.random.pick(shared).setState((draft) => void draft.n++);
    },
  ],
};

const IN_WINDOWS = {
  burstBehindBusyMain: [0.5, burstBehindBusyMain],
  rename: [2, rename],
  hang: [1, (_, { wire }) => (wire.isHung = true)],
  wake: [2, ({ wires, random }) => (random.pick(wires).isHung = false)],
  reload: [
    1,
    (world, page) => {
      end(world, page);
      load(world, page.name, page.wire.place);
    },
  ],
  end: [1, end],
};

const weigh = (events) =>
  Object.values(events).flatMap(([weight, run]) => Array(2 * weight).fill(run));
const WINDOW_EVENTS = weigh({ ...ANYWHERE, ...IN_WINDOWS });
const MAIN_EVENTS = weigh(ANYWHERE);

export async function play(world) {
  const { random, living } = world;
  const maxMoves = random.pick([3, 10, 40]);
  for (let step = 0; step < STEPS; step++) {
    const name = random.pick([MAIN, ...WINDOWS]);
    if (name === MAIN) await random.pick(MAIN_EVENTS)(world, world.main);
    else if (living.has(name)) await random.pick(WINDOW_EVENTS)(world, living.get(name));
    else if (random.chance(0.3)) load(world, name);

    await runMicrotasks();
    for (let moves = random.below(maxMoves); moves > 0 && moveOne(world); moves--) {
      await runMicrotasks(random.pick([1, 3, 12]));
    }
    if (random.chance(0.1)) jest.advanceTimersByTime(random.pick([1, 10, 600]));
  }
  await rest(world);
}
