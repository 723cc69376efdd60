/**
 * A model-based test of partial sync and permissions. It plays random histories in which whole,
 * partial and restricted windows write, change their filters, reload, crash and hang. In a second
 * series of histories their permissions change too, and some pages ignore that.
 * `support/model/seeds.ts` says how to choose the histories.
 */
import { findFaults } from '../support/model/partial/checks';
import { play } from '../support/model/partial/events';
import { failuresOf, seedBatches } from '../support/model/seeds';
import { createWorld } from '../support/model/partial/world';
import { watchConsole } from '../support/network';

const model = { createWorld, play, findFaults };
const BATCHES = seedBatches({ quick: 15, full: 200, asked: process.env.SOAK_PARTIAL_RUNS });

// The model's reducer gives a different result in each process, so the library logs warnings.
watchConsole();
beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test.each(BATCHES)('the random histories from seed %i break no invariant', async (_, seeds) => {
  expect(await failuresOf(model, seeds)).toEqual({});
});

test.each(BATCHES)('the same holds from seed %i while permissions change', async (_, seeds) => {
  const changing = (seed) => createWorld(seed, { changesPermissions: true });
  expect(await failuresOf({ ...model, createWorld: changing }, seeds)).toEqual({});
});

test.each([
  ['main subscribes anew while a copy of a synced action is on its way', [1091, 1627, 1907]],
  ['a window subscribes anew while a copy of a synced action is on its way', [494, 734, 917, 1588]],
])('a rare history breaks no invariant: %s', async (_, seeds) => {
  expect(await failuresOf(model, seeds)).toEqual({});
});
