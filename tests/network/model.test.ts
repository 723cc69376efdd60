/**
 * A model-based test. It plays random histories in which main and six windows use every feature at
 * once, and checks the outcome against what each process was asked to do.
 * `support/model/seeds.ts` says how to choose the histories.
 */
import { findFaults } from '../support/model/checks';
import { play } from '../support/model/events';
import { failuresOf, seedBatches } from '../support/model/seeds';
import { createWorld } from '../support/model/world';
import { watchConsole } from '../support/network';

const model = { createWorld, play, findFaults };
const BATCHES = seedBatches({ quick: 50, full: 300 });

// The model's reducer gives a different result in each process, so the library logs warnings.
watchConsole();
beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test.each(BATCHES)('the random histories from seed %i break no invariant', async (_, seeds) => {
  expect(await failuresOf(model, seeds)).toEqual({});
});

test.each([
  ['a window that subscribes to itself gets two values from another window', [710, 4451]],
  ["a subscription that was meant for main's previous store reaches its replacement", [7361]],
  ["main confirms a window's write after the news that the window has left", [5489]],
])('a rare history breaks no invariant: %s', async (_, seeds) => {
  expect(await failuresOf(model, seeds)).toEqual({});
});
