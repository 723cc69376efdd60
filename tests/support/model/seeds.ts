/**
 * Chooses the seeds of a model test, and plays their histories.
 *
 * `SOAK_RUNS` sets the number of histories. `SOAK_SEED` sets the first seed, and a failure prints
 * its seed. `.ci/run` sets `FULL_TESTS`, and so plays more histories than `npm test`.
 */
import { setImmediate as nextTask } from 'node:timers/promises';

const FIRST_SEED = Number(process.env.SOAK_SEED ?? 0);
const RUNS_PER_TEST = 50;

/** Returns one `[first seed, seeds]` for each test. `quick` and `full` are numbers of histories. */
export function seedBatches({ quick, full, asked = process.env.SOAK_RUNS }) {
  const runs = Number(asked ?? (process.env.FULL_TESTS === '1' ? full : quick));
  return Array.from({ length: Math.ceil(runs / RUNS_PER_TEST) }, (_, batch) => {
    const first = FIRST_SEED + batch * RUNS_PER_TEST;
    const length = Math.min(RUNS_PER_TEST, FIRST_SEED + runs - first);
    return [first, Array.from({ length }, (_, at) => first + at)];
  });
}

export async function failuresOf({ createWorld, play, findFaults }, seeds) {
  const failures = {};
  for (const seed of seeds) {
    const world = createWorld(seed);
    const faults = await play(world)
      .then(() => findFaults(world))
      .catch((thrown) => ({ thrown: thrown.stack }));
    if (Object.keys(faults).length > 0) failures[`SOAK_SEED=${seed} SOAK_RUNS=1`] = faults;
    world.debugger?.close();
    for (const page of world.pages) page.disconnect();
    world.network.stop();
    // A history runs in microtasks alone, and a `WeakRef` keeps its target until the task ends.
    await nextTask();
  }
  return failures;
}
