/**
 * Random histories of main and six windows that use every feature at once, checked against what
 * each was asked to do. `SOAK_RUNS` sets how many there are, and `SOAK_SEED` the first seed, which
 * a failure names. `.ci/run`, which sets `FULL_TESTS`, plays more of them than `npm test`.
 */
import { findFaults } from '../support/model/checks';
import { play } from '../support/model/events';
import { createWorld } from '../support/model/world';
import { watchConsole } from '../support/network';

const RUNS = Number(process.env.SOAK_RUNS ?? (process.env.FULL_TESTS === '1' ? 300 : 50));
const FIRST_SEED = Number(process.env.SOAK_SEED ?? 0);
const RUNS_PER_TEST = 50;

// The model's reducer gives each process a result of its own, which is warned of.
watchConsole();
beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const firstSeeds = Array.from(
  { length: Math.ceil(RUNS / RUNS_PER_TEST) },
  (_, at) => FIRST_SEED + at * RUNS_PER_TEST,
);

async function failuresOf(seeds) {
  const failures = {};
  for (const seed of seeds) {
    const world = createWorld(seed);
    const faults = await play(world)
      .then(() => findFaults(world))
      .catch((thrown) => ({ thrown: thrown.stack }));
    if (Object.keys(faults).length > 0) failures[`SOAK_SEED=${seed} SOAK_RUNS=1`] = faults;
    for (const page of world.pages) page.disconnect();
    world.network.stop();
  }
  return failures;
}

test.each(firstSeeds)('the histories from seed %i end sound', async (first) => {
  const length = Math.min(RUNS_PER_TEST, FIRST_SEED + RUNS - first);
  const failures = await failuresOf(Array.from({ length }, (_, at) => first + at));
  expect(failures).toEqual({});
});

test.each([
  ['a window that follows itself is fed two values by another', [710, 4451]],
  ["a subscription that was meant for main's last store reaches its next", [7361]],
])('a rare history ends sound: %s', async (_, seeds) => {
  expect(await failuresOf(seeds)).toEqual({});
});
