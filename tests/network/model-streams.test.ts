/** Random histories of streams. `support/model/seeds.ts` says how to choose them. */
import * as model from '../support/model/streams';
import { failuresOf, seedBatches } from '../support/model/seeds';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test.each(seedBatches({ quick: 30, full: 100, asked: process.env.SOAK_STREAM_RUNS }))(
  'the random histories from seed %i break no invariant',
  async (_, seeds) => {
    expect(await failuresOf(model, seeds)).toEqual({});
  },
);

test('a rare history breaks no invariant: items are dropped, and then the producer throws', async () => {
  expect(await failuresOf(model, [1077, 2069, 3029])).toEqual({});
});
