import { startNetwork } from '../support/network';
import { mirrorOf } from '../support/stores';

// `settle` would never resolve if the traffic went on.

test('a window that follows itself goes quiet, even if each merge changes its view', async () => {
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
  ['a ring of three', { a: ['c'], b: ['a'], c: ['b'] }],
  ['three that all follow each other', { a: ['b', 'c'], b: ['a', 'c'], c: ['a', 'b'] }],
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

  test('an action goes one step', async () => {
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

  test('writes that cross end quiet, with exact mirrors', async () => {
    const { network, stores } = await start({ stateFilter: { App: true } });
    for (let round = 0; round < 5; round++) {
      for (const [name, store] of Object.entries(stores)) store.set('App', { n: name + round });
      await Promise.resolve();
    }
    await network.settle();
    expectExactMirrors(stores);
  });

  test('an echo does not undo a later write', async () => {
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

describe('two values that began outside a cycle', () => {
  const following = (...names) =>
    names.map((windowName) => ({ windowName, stateFilter: { App: true } }));

  // The windows of the cycle open first, so both values come from younger windows.
  test.each([
    ['a window that follows itself', { a: ['a', 'x', 'y'], x: [], y: [] }],
    ['two windows that follow each other', { a: ['b', 'x'], b: ['a', 'y'], x: [], y: [] }],
    ['a window that follows itself and a relay', { a: ['a', 'b'], b: ['x', 'y'], x: [], y: [] }],
  ])('come to rest in %s', async (_, graph) => {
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
      // Subscriptions that share a path are reported too, which is beside the point here.
      expect(stores.a.errors.filter(({ message }) => message.includes('rounds'))).toEqual([]);
      expect(['from x', 'from y']).toContain(stores.a.getState().App);
    }
  });
});
