/** Subscriptions that form a cycle must not send messages forever. */
import { startNetwork } from '../support/network';
import { mirrorOf } from '../support/stores';

// These tests detect an endless loop through `settle`, which resolves only once traffic stops.

test('a window that subscribes to itself stops sending, even if each merge changes its view', async () => {
  const network = startNetwork();
  const stateFilter = { App: { tree: '=/tree/inside' } };
  const subscribeTo = [{ windowName: 'a', actionTypes: ['X'], stateFilter }];
  const a = network.open('a', { state: { App: { tree: {} } }, subscribeTo });
  await network.settle();
  a.dispatch({ type: 'X' });
  await network.settle();
  expect(a.seen('X')).toHaveLength(2);
  expect(a.getState().App).toEqual({ tree: { inside: {} } });
});

describe.each([
  ['two windows', { a: ['b'], b: ['a'] }],
  ['a ring of three windows', { a: ['c'], b: ['a'], c: ['b'] }],
  [
    'three windows that all subscribe to each other',
    { a: ['b', 'c'], b: ['a', 'c'], c: ['a', 'b'] },
  ],
])('%s', (_, graph) => {
  async function start(wish) {
    const network = startNetwork();
    const stores = Object.fromEntries(
      Object.entries(graph).map(([name, others]) => {
        const subscribeTo = others.map((windowName) => ({ windowName, ...wish }));
        return [name, network.open(name, { state: { App: { n: name } }, subscribeTo })];
      }),
    );
    await network.settle();
    return { network, stores };
  }

  function expectExactMirrors(stores) {
    for (const [name, others] of Object.entries(graph)) {
      for (const other of others) {
        expect(mirrorOf(stores[name], other)).toEqual({ App: stores[other].getState().App });
      }
    }
  }

  test('a forwarded action is not forwarded again', async () => {
    const { network, stores } = await start({ actionTypes: ['X'] });
    stores.a.dispatch({ type: 'X' });
    await network.settle();
    for (const [name, others] of Object.entries(graph)) {
      expect(stores[name].seen('X')).toHaveLength((name === 'a') + others.includes('a'));
    }
  });

  test("one writer's change reaches everyone", async () => {
    const { network, stores } = await start({ stateFilter: { App: true } });
    stores.a.set('App', { n: 1 });
    await network.settle();
    for (const store of Object.values(stores)) expect(store.getState().App).toEqual({ n: 1 });
    expectExactMirrors(stores);
  });

  test('after concurrent writes the traffic stops, and every mirror is up to date', async () => {
    const { network, stores } = await start({ stateFilter: { App: true } });
    for (let round = 0; round < 5; round++) {
      for (const [name, store] of Object.entries(stores)) store.set('App', { n: name + round });
      await Promise.resolve();
    }
    await network.settle();
    expectExactMirrors(stores);
  });

  test('a value that comes back around the cycle does not undo a later write', async () => {
    const { network, stores } = await start({ stateFilter: { App: true } });
    const shown = [];
    stores.a.subscribe(() => shown.push(stores.a.getState().App.n));
    for (let n = 1; n <= 20; n++) {
      stores.a.set('App', { n });
      await Promise.resolve();
    }
    await network.settle();
    expect(shown).toEqual(shown.toSorted((x, y) => x - y));
    expect(shown.at(-1)).toBe(20);
  });
});

describe('two concurrent values from windows outside a cycle', () => {
  const following = (...names) =>
    names.map((windowName) => ({ windowName, stateFilter: { App: true } }));

  // The windows of the cycle open first, so both values come from windows that joined later.
  test.each([
    ['a window that subscribes to itself', { a: ['a', 'x', 'y'], x: [], y: [] }],
    ['two windows that subscribe to each other', { a: ['b', 'x'], b: ['a', 'y'], x: [], y: [] }],
    [
      'a window that subscribes to itself and to a relay',
      { a: ['a', 'b'], b: ['x', 'y'], x: [], y: [] },
    ],
  ])('stop circulating in %s', async (_, graph) => {
    for (let ticksApart = 0; ticksApart < 12; ticksApart++) {
      const network = startNetwork();
      const stores = {};
      for (const [name, others] of Object.entries(graph)) {
        stores[name] = network.open(name, { state: { App: 0 }, subscribeTo: following(...others) });
        await network.settle();
      }
      stores.x.set('App', 'from x');
      for (let tick = 0; tick < ticksApart; tick++) await Promise.resolve();
      stores.y.set('App', 'from y');
      await network.settle();
      // Subscriptions that write the same path are also reported. Ignore those errors here.
      expect(stores.a.errors.filter(({ message }) => message.includes('rounds'))).toEqual([]);
      expect(['from x', 'from y']).toContain(stores.a.getState().App);
    }
  });
});
