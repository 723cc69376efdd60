/** Shared stores and synced slices: every write is either applied or reported as lost. */
import { List, Map as ImmutableMap } from 'immutable';
import { makeStore } from '../support/network';
import { expectEverywhere, set, share, shareAmong, startSharing } from '../support/shared';
import { codesOf } from '../support/stores';
import { add, expectLists, syncAmong, syncing } from '../support/sync';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const pass = (ms) => jest.advanceTimersByTimeAsync(ms);

describe("a closing window's write that conflicts with a write in main", () => {
  const rows = () => ['a', 'b', 'c'].map((id) => ({ id, done: false }));
  const unnamed = () => ['a', 'b', 'c'].map((text) => ({ about: { text }, done: false }));
  const tick = (list) => void (list[1].done = true);
  const turn = (list) => void list.push(list.shift());

  async function outcome(initial, meanwhile, write) {
    const { network, main, a } = await shareAmong(['a'], initial);
    const raced = main.setState(meanwhile);
    a.setState(write);
    network.close('a');
    await network.settle();
    return { raced, state: main.getState(), codes: codesOf({ errors: network.routerErrors }) };
  }

  test.each([
    ['rows with ids have shifted', rows(), (list) => void list.shift(), tick],
    ['rows without ids have rotated', unnamed(), turn, tick],
    [
      'equal rows have shifted',
      [{ done: false }, { done: false }, { done: false }],
      (list) => void list.shift(),
      tick,
    ],
    [
      'rows that share one id have rotated',
      unnamed().map((row) => ({ ...row, id: 1 })),
      turn,
      tick,
    ],
    ['a list of booleans has rotated', [true, false, false], turn, (list) => void (list[1] = true)],
    ['it moves rows that have rotated', rows(), turn, (list) => void list.reverse()],
    [
      'it inserts among rows that have rotated',
      rows(),
      turn,
      (list) => void list.splice(1, 0, { id: 'x' }),
    ],
    [
      'an inner list has rotated',
      [{ id: 1, rows: rows() }],
      ([row]) => turn(row.rows),
      ([row]) => tick(row.rows),
    ],
    [
      'another row has replaced the row at its key',
      { current: rows()[0] },
      set('current', rows()[1]),
      (state) => void (state.current.done = true),
    ],
    ...['_id', 'uuid', 'key'].map((field) => [
      `an object with another ${field} has replaced the object at its key`,
      { current: { [field]: 'a', done: false } },
      set('current', { [field]: 'b', done: false }),
      (state) => void (state.current.done = true),
    ]),
    [
      'a List has shifted',
      List(rows().map((row) => ImmutableMap(row))),
      (list) => list.shift(),
      (list) => list.setIn([1, 'done'], true),
    ],
    ['it changed nothing on the old state', { busy: false }, set('busy', true), set('busy', false)],
  ])('is reported as lost if %s', async (_, initial, meanwhile, write) => {
    const { raced, state, codes } = await outcome(initial, meanwhile, write);
    expect(state).toBe(raced);
    expect(codes).toEqual(['WRITE_LOST']);
  });

  test.each([
    ['a row was added', unnamed(), (list) => void list.push({})],
    ['the row before it was edited', unnamed(), (list) => void (list[0].done = true)],
    ['another field of its row was edited', rows(), (list) => void (list[1].title = 'new')],
    [
      'another field of its row, which has an _id, was edited',
      rows().map(({ id, done }) => ({ _id: id, done })),
      (list) => void (list[1].title = 'new'),
    ],
  ])('is applied if %s', async (_, initial, meanwhile) => {
    const { state, codes } = await outcome(initial, meanwhile, tick);
    expect([state[1].done, codes]).toEqual([true, []]);
  });
});

describe('a write whose recipe changes nothing on its first run', () => {
  test("runs again on main's state, and its description is delivered once to every process", async () => {
    const { network, main, a, b } = await shareAmong(['a', 'b'], { busy: false });
    main.setState(set('busy', true));
    a.setState(set('busy', false), 'done');
    await network.settle();
    expectEverywhere([main, a, b], { busy: false });
    expect([main, a, b].map((store) => store.descriptions())).toEqual(Array(3).fill(['done']));
  });

  test("does not cause another window's recipe to run again", async () => {
    const { network, a, b } = await shareAmong(['a', 'b'], { n: 0 });
    const recipe = jest.fn((state) => void state.n++);
    for (let n = 0; n < 5; n++) {
      b.setState(() => {});
      a.setState(recipe);
      await network.settle();
    }
    expect(recipe.mock.calls.length).toBeLessThanOrEqual(5);
  });

  test("in main, is rebased along with main's other writes", async () => {
    const { network, main, a } = await shareAmong(['a'], { x: 1, y: 0 });
    network.delay(10);
    a.setState(set('y', 5));
    main.setState(set('first', true));
    await pass(15);
    main.setState((state) => void (state.x = state.y));
    main.setState(set('x', 0), 'reset');
    await pass(100);
    expectEverywhere([main, a], { first: true, x: 0, y: 5 });
    expect([main.descriptions(), a.descriptions()]).toEqual([['reset'], ['reset']]);
  });
});

test("a description that the writer's listeners received reaches every process, even if the retry changes nothing", async () => {
  const { network, main, a, b } = await shareAmong(['a', 'b'], { theme: 'light' });
  main.setState(set('theme', 'dark'));
  a.setState(set('theme', 'dark'), 'dim');
  await network.settle();
  expect([main, a, b].map((store) => store.descriptions())).toEqual(Array(3).fill(['dim']));
});

describe("when main's store is recreated", () => {
  test("a slow window receives the new store's descriptions and synced actions", async () => {
    const { network, main, a } = await syncAmong(['a']);
    const [there, here] = [main, a].map(({ connection }) => share(connection, 0));
    await network.settle();
    network.delay(50, 'a');
    there.destroy();
    share(network.main, 0).setState(() => 1, 'first');
    network.openMain(syncing()).dispatch(add('first'));
    await pass(200);
    expect([here.descriptions(), a.seen('ADD').length]).toEqual([['first'], 1]);
  });

  test('a conflicted write is reported as lost if its window has crashed', async () => {
    const { network, main, a } = await shareAmong(['a'], {});
    network.delay(10, 'a');
    main.setState(set('main', 1));
    a.setState(set('a', 1));
    await pass(15);
    main.destroy();
    share(network.main, main.getState());
    network.crash('a');
    await pass(100);
    expect(network.routerErrors).toMatchObject([{ code: 'WRITE_LOST', source: 'a' }]);
  });

  test('by its own middleware, the action being dispatched goes to the new store', async () => {
    let next;
    const remaking = () => (pass) => (action) => {
      if (action.type === 'ADD') next ??= network.openMain(syncing());
      return pass(action);
    };
    const { network, a } = await syncAmong(['a'], { main: { middleware: [remaking] } });
    for (const item of [1, 2]) a.dispatch(add(item));
    await network.settle();
    expectLists([next, a], [1, 2]);
  });
});

test("a refusal that arrives after the window's store was replaced is reported as WRITE_LOST", async () => {
  const { network, a } = await syncAmong(['a'], { main: { accept: () => false } });
  a.dispatch(add(1));
  makeStore(a.connection);
  await network.settle();
  expect(network.routerErrors).toMatchObject([{ code: 'WRITE_LOST', source: 'a' }]);
});

test('a page that waits for 100 shared stores receives each one when main creates it', async () => {
  const { network, join } = startSharing(0);
  const { connection } = join('a');
  const names = Array.from({ length: 100 }, (_, n) => `${n}`.padEnd(1000, '.'));
  const stores = names.map((name) => share(connection, 0, { name }));
  await network.settle();
  for (const name of names) share(network.main, 1, { name });
  await network.settle();
  expectEverywhere(stores, 1);
});
