/**
 * The model test for faults and costs. Its histories have values that cannot be sent, renamed windows,
 * an undo history, and bursts. Besides the outcome, it checks the reducer runs and the bytes delivered.
 */
import { findFaults } from '../support/model/containment/checks';
import { play } from '../support/model/containment/events';
import { createWorld } from '../support/model/containment/world';
import { failuresOf, seedBatches } from '../support/model/seeds';
import { watchConsole } from '../support/network';

const model = { createWorld, play, findFaults };
const BATCHES = seedBatches({
  quick: 10,
  full: 25,
  asked: process.env.SOAK_CONTAINMENT_RUNS ?? process.env.SOAK_RUNS,
});

// Main's reducer for `odd` gives another result than a window's, so the library logs warnings.
watchConsole();
beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test.each(BATCHES)(
  'the random histories from seed %i break no invariant',
  async (_, seeds) => {
    expect(await failuresOf(model, seeds)).toEqual({});
  },
  300_000,
);
