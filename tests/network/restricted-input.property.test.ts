/**
 * Sends main random frames from a restricted page. `SOAK_INPUTS` sets the number of runs, and
 * `SOAK_SEED` the seed.
 */
import { registerType } from 'electron-redux-comm';
import { serve } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { allowOnly } from 'electron-redux-comm/testing';
import fc from 'fast-check';
import { z } from 'zod';
import { minEncodedLength } from '../../lib/patch/compact-for-sending';
import { useWorkCounter } from '../support/count-work';
import { makeStore, startNetwork, watchConsole } from '../support/network';
import { anyFrame } from '../support/page-frames';
import { envelope, rawPage } from '../support/wire';

const RUNS = Number(process.env.SOAK_INPUTS ?? (process.env.FULL_TESTS === '1' ? 150 : 40));
/** A test keeps all its networks in memory until it ends, so a long run is split. */
const RUNS_PER_TEST = 250;
const BATCHES = Array.from({ length: Math.ceil(RUNS / RUNS_PER_TEST) }, (_, at) => ({
  seed: Number(process.env.SOAK_SEED ?? 0) + at,
  numRuns: Math.min(RUNS_PER_TEST, RUNS - at * RUNS_PER_TEST),
}));
const TIMEOUT_MS = 60_000 + 500 * RUNS_PER_TEST;

/** The work that main may do for each frame, and for each character of it. */
const [WORK_PER_FRAME, WORK_PER_CHARACTER] = [1000, 10];
/** A `hello` can announce a store, and two stores then dispatch that news. */
const EXTRA_WORK_PER_HELLO = 500;

const logged = watchConsole();
const countWork = useWorkCounter();

class Counted {}
const decode = jest.fn(() => new Counted());
registerType('Counted', Counted, { encode: () => 0, decode });

const SECRET = 'secret';
/** Large, so that any work on it shows. */
const VAULT = { rows: Array.from({ length: 5000 }, (_, id) => ({ id, text: SECRET })) };
const isAboutWindows = ({ type }) => /WINDOW(_JOINED|_LEFT|S_CHANGED)$/.test(type);

/** Sends the frames from a page that has opened each state. Returns what came of them. */
async function play(permissions, frames) {
  const network = startNetwork({
    authorize: ({ boundName }) => boundName === 'desk' || allowOnly(permissions),
  });
  const reduced = [];
  const reducers = {
    last: (last = null, action) => (
      reduced.push(action),
      action.type === 'PUT' ? [action.payload] : last
    ),
  };
  const main = network.openMain({
    state: { theme: { rows: { id: { id: 'id' } } }, vault: VAULT },
    reducers,
    sync: { slices: ['theme', 'vault', 'last'] },
  });
  const stores = Object.entries({ board: { text: 'x'.repeat(500) }, vault: SECRET }).map(
    ([name, state]) => createSharedStore(state, { name, connection: network.main }),
  );
  const calls = [];
  serve((...call) => void calls.push(call), { connection: network.main });
  const desk = makeStore(network.connect('desk'), { reducers });
  await network.settle();
  const page = rawPage(network, 'page');
  const opens = [{ name: 'sync', part: ['theme'] }, { name: 'shared:board' }].map((state) => ({
    kind: 'open',
    writer: 1,
    confirmed: 0,
    ...state,
  }));
  page.send(envelope({ kind: 'send', topic: 'replica', to: [0] }, JSON.stringify(opens)));
  await network.settle();

  const stateNow = () => [
    main.getState().theme,
    main.getState().last,
    ...stores.map((store) => store.getState()),
  ];
  const before = stateNow();
  reduced.length = 0;
  decode.mockClear();
  const replies = [];
  const work = await countWork(async () => {
    for (const frame of frames) {
      replies.push(page.send(frame));
      await network.settle();
    }
  });
  const sent = frames.join('').length;
  const hellos = frames.filter((frame) => String(frame).includes('"kind":"hello"')).length;
  expect(work).toBeLessThan(
    WORK_PER_FRAME * frames.length + EXTRA_WORK_PER_HELLO * hellos + WORK_PER_CHARACTER * sent,
  );
  expect(replies.join() + page.frames.join()).not.toContain(SECRET);
  expect([network.router.retained().held, logged]).toEqual([0, []]);
  expect(network.routerErrors.filter(({ code }) => code === 'DISPATCH_FAILED')).toEqual([]);
  const outcome = {
    sent,
    calls,
    before,
    after: stateNow(),
    reduced: reduced.filter((action) => !isAboutWindows(action)),
    errors: [...main.errors, ...desk.errors],
  };
  network.stop();
  jest.clearAllTimers();
  return outcome;
}

const forAnyFrames = (batch, check) =>
  fc.assert(
    fc.asyncProperty(fc.array(anyFrame, { minLength: 1, maxLength: 12, size: 'max' }), check),
    batch,
  );

describe.each(BATCHES)('from seed $seed', (batch) => {
  test.each([
    ['nothing', {}],
    ['only read', { read: { theme: true }, shared: { board: 'read' }, actionTypes: ['id'] }],
  ])(
    'no state, reducer, handler or class sees anything from a page that may do %s',
    (_, permissions) =>
      forAnyFrames(batch, async (frames) => {
        const { reduced, calls, errors, before, after } = await play(permissions, frames);
        expect([reduced, calls, errors, decode.mock.calls]).toEqual([[], [], [], []]);
        after.forEach((value, index) => expect(value).toBe(before[index]));
      }),
    TIMEOUT_MS,
  );

  test(
    'what a page may send arrives with only the permitted fields, and in proportion to its size',
    () =>
      forAnyFrames(batch, async (frames) => {
        const permissions = {
          read: { theme: true },
          actions: { PUT: z.any() },
          calls: ['open'],
          shared: { board: 'write' },
        };
        const { reduced, calls, after, sent } = await play(permissions, frames);
        for (const { type, payload, meta, ...others } of reduced) {
          if (type.startsWith('@@electron-redux-comm/STATE_KEPT')) continue;
          const members = type === 'BATCHING_REDUCER.BATCH' ? payload : [{ type }];
          expect(others).toEqual({});
          expect(Object.keys(meta ?? {}).filter((key) => !['comm', 'batch'].includes(key))).toEqual(
            [],
          );
          expect(members.filter((member) => member.type !== 'PUT')).toEqual([]);
        }
        expect(calls.filter(([method]) => method !== 'open')).toEqual([]);
        const expanded = minEncodedLength([after, calls], 1e7);
        expect(expanded).toBeLessThan(1000 + 10 * sent);
      }),
    TIMEOUT_MS,
  );
});
