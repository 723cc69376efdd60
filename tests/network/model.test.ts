/**
 * A model-based test. It plays random histories in which main and six windows use every feature at
 * once, and checks the outcome against what each process was asked to do.
 *
 * `SOAK_RUNS` sets the number of histories. `SOAK_SEED` sets the first seed, and a failure prints
 * its seed. `.ci/run` sets `FULL_TESTS`, and so plays more histories than `npm test`.
 */
import { findFaults } from '../support/model/checks';
import { play } from '../support/model/events';
import { createWorld } from '../support/model/world';
import { watchConsole } from '../support/network';

const RUNS = Number(process.env.SOAK_RUNS ?? (process.env.FULL_TESTS === '1' ? 300 : 50));
const FIRST_SEED = Number(process.env.SOAK_SEED ?? 0);
const RUNS_PER_TEST = 50;

// The model's reducer gives a different result in each process, so the library logs warnings.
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

test.each(firstSeeds)('the random histories from seed %i break no invariant', async (first) => {
  const length = Math.min(RUNS_PER_TEST, FIRST_SEED + RUNS - first);
  const failures = await failuresOf(Array.from({ length }, (_, at) => first + at));
  expect(failures).toEqual({});
});

test.each([
  ['a window that subscribes to itself gets two values from another window', [710, 4451]],
  ["a subscription that was meant for main's previous store reaches its replacement", [7361]],
])('a rare history breaks no invariant: %s', async (_, seeds) => {
  expect(await failuresOf(seeds)).toEqual({});
});
