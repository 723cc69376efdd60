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
