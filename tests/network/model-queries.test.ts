/** Random histories of live queries. `support/model/seeds.ts` says how to choose them. */
import * as model from '../support/model/queries';
import { failuresOf, seedBatches } from '../support/model/seeds';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test.each(seedBatches({ quick: 30, full: 100, asked: process.env.SOAK_QUERY_RUNS }))(
  'the random histories from seed %i break no invariant',
  async (_, seeds) => {
    expect(await failuresOf(model, seeds)).toEqual({});
  },
);
