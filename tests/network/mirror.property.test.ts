/** Property tests of state subscriptions, with random states, filters and edits. */
import { getSubscriptionStatus, getWindowState, makeGlobalAction } from 'electron-redux-comm';
import { filterState } from 'electron-redux-comm/filter';
import fc from 'fast-check';
import * as random from '../support/arbitraries';
import { startNetwork } from '../support/network';
import { expectSame } from '../support/same';

const { applyEdit, runs, SAMPLES } = random;

/** A combined reducer may not return `undefined`. */
const defined = (value) => (value === undefined ? null : value);

test("a mirror always equals filterState of the publisher's state", async () => {
  const ticks = fc.array(fc.array(random.stateEdit, { minLength: 1, maxLength: 3 }), {
    maxLength: 8,
    size: 'max',
  });
  const property = fc.asyncProperty(
    random.state,
    random.filter,
    ticks,
    fc.boolean(),
    async ({ App, Other }, stateFilter, all, merge) => {
      const network = startNetwork();
      const desk = network.open('desk', { state: { App, Other: defined(Other) } });
      const follow = (name) =>
        network.open(name, { subscribeTo: [{ windowName: 'desk', stateFilter, merge }] });
      const readers = [follow('early')];

      for (const [at, edits] of [[], ...all].entries()) {
        if (at === 3) readers.push(follow('late'));
        for (const { slice, part, edit } of edits) {
          desk.set(slice, (state) => defined(applyEdit(state, edit, part)));
        }
        await network.settle();
        const expected = filterState(desk.getState(), stateFilter);
        for (const reader of readers) {
          expect([...desk.errors, ...reader.errors]).toEqual([]);
          expect(getSubscriptionStatus(reader.getState(), 'desk')).toBe('live');
          expectSame(getWindowState(reader.getState(), 'desk'), expected);
        }
      }
      network.stop();
    },
  );
  await fc.assert(property, runs(100));
});

test.each(Object.entries(SAMPLES))(
  '%s survives an action, a snapshot and a patch',
  async (_, sample) => {
    const network = startNetwork();
    const desk = network.open('desk', { state: { App: { first: sample } } });
    const reader = network.open('reader', {
      subscribeTo: [{ windowName: 'desk', stateFilter: { App: true } }],
    });
    await network.settle();
    desk.dispatch(makeGlobalAction({ type: 'SENT', payload: sample }, 'reader'));
    desk.set('App', (App) => ({ ...App, second: sample }));
    await network.settle();

    expectSame(
      reader.seen('SENT').map(({ payload }) => payload),
      [sample],
    );
    expectSame(getWindowState(reader.getState(), 'desk'), {
      App: { first: sample, second: sample },
    });
    expect([...desk.errors, ...reader.errors]).toEqual([]);
  },
);
