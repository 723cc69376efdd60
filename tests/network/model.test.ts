/**
 * Random histories of main and six windows that use every feature at once, checked against what
 * each was asked to do. `SOAK_RUNS` sets how many there are, and `SOAK_SEED` the first seed, which
 * a failure names.
 */
import { findFaults } from '../support/model/checks';
import { play } from '../support/model/events';
import { createWorld } from '../support/model/world';

const RUNS = Number(process.env.SOAK_RUNS ?? 300);
const FIRST_SEED = Number(process.env.SOAK_SEED ?? 0);
const RUNS_PER_TEST = 50;

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const firstSeeds = Array.from(
  { length: Math.ceil(RUNS / RUNS_PER_TEST) },
  (_, at) => FIRST_SEED + at * RUNS_PER_TEST,
);

test.each(firstSeeds)('the histories from seed %i end sound', async (first) => {
  const failures = {};
  for (let seed = first; seed < Math.min(first + RUNS_PER_TEST, FIRST_SEED + RUNS); seed++) {
    const world = createWorld(seed);
    const faults = await play(world)
      .then(() => findFaults(world))
      .catch((thrown) => ({ thrown: thrown.stack }));
    if (Object.keys(faults).length > 0) failures[`SOAK_SEED=${seed} SOAK_RUNS=1`] = faults;
    for (const page of world.pages) page.disconnect();
    world.network.stop();
  }
  expect(failures).toEqual({});
});
