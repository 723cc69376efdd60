/**
 * A property test of convergence. Under random writes, delays, hangs, reloads, crashes and backlog
 * overflows, every replica must end with main's state.
 */
import fc from 'fast-check';
import { runs } from '../support/arbitraries';
import { makeStore, startNetwork } from '../support/network';
import { append, share } from '../support/shared';
import { add, syncing } from '../support/sync';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const WINDOWS = ['a', 'b', 'c'];
const window = fc.constantFrom(...WINDOWS);
const anyone = fc.constantFrom('main', ...WINDOWS);
const step = (kind, fields, weight) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), ...fields }),
});

const scenario = fc.record({
  backlogBytes: fc.constantFrom(2 ** 28, 3000),
  steps: fc.array(
    fc.oneof(
      step('write', { who: anyone, count: fc.integer({ min: 1, max: 6 }) }, 12),
      step('refused', { who: window }, 2),
      step('wait', { ms: fc.constantFrom(0, 1, 7, 30, 600) }, 10),
      step('delay', { who: window, ms: fc.constantFrom(0, 5, 20, 400) }, 3),
      step('hang', { who: window, ms: fc.constantFrom(10, 700) }, 1),
      step('reload', { who: window }, 1),
      step('crash', { who: window }, 1),
      step('remake', { who: anyone }, 1),
    ),
    { maxLength: 80, size: 'max' },
  ),
});

const isAllowed = (item) => !item.endsWith('!');

/** Each function creates one process's copy of a replicated list, starting from `items`. */
const TOOLS = {
  'synced slices'(connection, items) {
    const accept = ({ payload }) => isAllowed(payload);
    const store = makeStore(connection, syncing({ accept, preloaded: { list: items } }));
    return {
      write: (item) => store.dispatch(add(item)),
      read: () => store.getState().list,
      seen: () => store.seen('ADD').map(({ payload }) => payload),
      end() {},
    };
  },
  'a shared store'(connection, items) {
    const store = share(connection, items, { accept: (list) => list.every(isAllowed) });
    return {
      write: (item) => store.setState(append(item), item.length % 2 ? item : undefined),
      read: store.getState,
      seen: store.descriptions,
      end: store.destroy,
    };
  },
};

async function play(tool, { backlogBytes, steps }) {
  const network = startNetwork({ limits: { backlogBytes } });
  const errors = [];
  const onError = (error) => errors.push(error);
  network.main.onError = onError;
  const copies = [];
  const current = {};
  let serial = 0;

  function open(who, connection, items = []) {
    copies.push((current[who] = { ...tool(connection, items), connection, written: [] }));
  }
  function write(who, mark = '') {
    const item = `${who}${serial++}${mark}`;
    current[who].write(item);
    if (!mark) current[who].written.push(item);
    expect(current[who].read()).toContain(item);
  }

  open('main', network.main);
  await jest.advanceTimersByTimeAsync(0);
  for (const who of WINDOWS) open(who, network.connect(who, { onError }));
  for (const { kind, who, ms, count } of steps) {
    const copy = current[who];
    if (kind === 'write') for (let n = 0; n < count; n++) write(who);
    else if (kind === 'refused') write(who, '!');
    else if (kind === 'wait') await jest.advanceTimersByTimeAsync(ms);
    else if (kind === 'delay') network.delay(ms, copy.connection);
    else if (kind === 'hang') setTimeout(network.pause(copy.connection), ms);
    else if (kind === 'remake') {
      copy.end();
      copy.ending = who === 'main' ? undefined : kind;
      open(who, copy.connection, who === 'main' ? copy.read() : []);
    } else {
      if (kind === 'crash') network.crash(copy.connection);
      // Writes from an earlier store of this page may still be in flight.
      for (const each of copies) if (each.connection === copy.connection) each.ending = kind;
      open(who, network.reload(copy.connection));
    }
  }
  await jest.advanceTimersByTimeAsync(600_000);

  const final = current.main.read();
  for (const who of WINDOWS) expect(current[who].read()).toEqual(final);
  expect(new Set(final).size).toBe(final.length);
  expect(final.every(isAllowed)).toBe(true);
  for (const { written, ending, seen } of copies) {
    const landed = final.filter((item) => written.includes(item));
    expect(landed).toEqual(ending ? written.filter((item) => final.includes(item)) : written);
    expect(new Set(seen()).size).toBe(seen().length);
    // Only a crash, or a full backlog, loses a write before main can know of it.
    if (landed.length < written.length && ending !== 'crash' && backlogBytes > 3000) {
      expect(network.routerErrors).toContainEqual(
        expect.objectContaining({ code: 'WRITE_LOST', source: written[0][0] }),
      );
    }
  }
  const expected = ['NOT_ALLOWED', 'LIMIT_EXCEEDED'];
  expect(errors.filter(({ code }) => !expected.includes(code))).toEqual([]);
  network.stop();
}

test.each(Object.keys(TOOLS))(
  '%s: replicas converge, with each write applied once and in order',
  (name) =>
    fc.assert(
      fc.asyncProperty(scenario, (steps) => play(TOOLS[name], steps)),
      runs(60),
    ),
);
