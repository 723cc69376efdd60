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

test('a rare history breaks no invariant: a window is refused while its page is outdated', async () => {
  expect(await failuresOf(model, [481, 1229, 1616, 1625, 1837])).toEqual({});
});
