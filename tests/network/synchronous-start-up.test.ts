/**
 * Synchronous start-up: what a page knows before it has joined the router. Covers stores created
 * with `immediate: true`, and `getWindowInfo`.
 */
import {
  getCurrentWindowName,
  getListOfAllWindows,
  getReducerName,
  getWindowInfo,
} from 'electron-redux-comm';
import { createSharedStore } from 'electron-redux-comm/shared';
import { makeStore, startNetwork } from '../support/network';
import { increment, set, share, startSharing } from '../support/shared';
import { codesOf } from '../support/stores';
import { add, expectLists, syncAmong, syncing, syncStatusOf } from '../support/sync';

const immediate = syncing({ immediate: true });

describe('a Redux store with immediate: true', () => {
  test("has its name and main's slices as soon as it is created", async () => {
    const { network, main } = await syncAmong([]);
    main.dispatch(add(new Date(1)));
    const page = makeStore(network.connect(), immediate);

    expectLists([page], [new Date(1)]);
    expect(syncStatusOf(page)).toBe('live');
    const name = getCurrentWindowName(page.getState());
    await network.settle();
    expect([name, getCurrentWindowName(page.getState())]).toEqual(['window-1', 'window-1']);
  });

  test('is not sent the state again when it joins, so the state keeps its identity', async () => {
    const { network, main } = await syncAmong([]);
    main.dispatch(add('x'.repeat(50_000)));
    let bytes = 0;
    network.router.observe(({ body = '' }) => (bytes += body.length));
    const page = network.open('a', immediate);
    const first = page.getState().list;
    await network.settle();
    expect(page.getState().list).toBe(first);
    expect(bytes).toBeLessThan(5000);
  });

  test('misses no action that is dispatched before it has joined', async () => {
    const { network, main } = await syncAmong([]);
    const page = network.open('a', immediate);
    page.dispatch(add('mine'));
    main.dispatch(add("main's"));
    await network.settle();
    expectLists([main, page], ["main's", 'mine']);
  });

  test('waits for the state as usual if main has no store yet', async () => {
    const network = startNetwork();
    const page = network.open('a', immediate);
    expect(syncStatusOf(page)).toBe('waiting');
    network.openMain(syncing()).dispatch(add(1));
    await network.settle();
    expectLists([page], [1]);
  });

  test('gets no state if its name is taken, or if main does not list its slice', async () => {
    const { network, main } = await syncAmong(['a']);
    main.dispatch(add(1));
    const twin = network.open('a', immediate);
    const nosy = network.open('b', { ...immediate, sync: { slices: ['own'] } });
    expect([twin.getState().list, nosy.getState().own]).toEqual([[], []]);
    await network.settle();
    expect([codesOf(twin), codesOf(nosy)]).toEqual([['NAME_TAKEN'], ['NOT_ALLOWED']]);
  });
});

describe('a shared store with immediate: true', () => {
  test("has main's state at once, and its listeners get the descriptions of later writes", async () => {
    const { network, main } = startSharing({ count: 0 });
    main.setState(set('count', 1), 'before');
    const copy = share(network.connect('a'), { count: -1 }, { immediate: true });
    expect(copy.getState()).toEqual({ count: 1 });
    main.setState(set('count', 2), 'after');
    await network.settle();
    expect(copy.heard).toEqual([[{ count: 2 }, 'after']]);
  });
});

test('a shared store that a window creates again keeps its state, but main cannot create it twice', async () => {
  const { network, main, join } = startSharing(0);
  const first = join('a');
  first.setState(increment);
  const second = createSharedStore(0, { connection: first.connection });
  expect(second.getState()).toBe(1);
  second.setState(increment);
  await network.settle();
  expect([main, first, second].map((store) => store.getState())).toEqual([2, 2, 2]);
  expect(() => createSharedStore(0, { connection: network.main })).toThrow('already');
});

test("called without a state, getCurrentWindowName, getListOfAllWindows and getReducerName read the process's store", async () => {
  const { a } = await syncAmong(['b', 'a']);
  expect([getCurrentWindowName(), getListOfAllWindows()]).toEqual(['a', ['b', 'a']]);
  expect(getReducerName()).toBe('ElectronReduxComm');
  a.disconnect();
  expect(() => getCurrentWindowName()).toThrow('no connected store');
});

describe('getWindowInfo', () => {
  test('gives the name and any params before there is a store, and after a reload', () => {
    const network = startNetwork();
    const params = { file: 'a.txt', seen: new Map([[1, new Date(2)]]) };
    const connection = network.connect('doc', { params });
    expect(getWindowInfo({ connection })).toEqual({ name: 'doc', params });
    expect(getWindowInfo({ connection: network.reload('doc') })).toEqual({ name: 'doc', params });
  });

  test('gives an unnamed window a generated name, and main its default name', () => {
    const network = startNetwork();
    expect(getWindowInfo({ connection: network.connect() })).toEqual({ name: 'window-1' });
    expect(getWindowInfo({ connection: network.main })).toEqual({ name: 'ELECTRON_PROCESS' });
  });

  test('unserializable params throw where they are passed', () => {
    expect(() => startNetwork().connect('a', { params: { onDone() {} } })).toThrow('params.onDone');
  });
});
