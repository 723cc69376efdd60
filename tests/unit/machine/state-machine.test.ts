import { attachPlugin, createStateMachine } from 'electron-redux-comm/machine';
import { Map, Record } from 'immutable';
import { legacy_createStore } from 'redux';

const reducers = {
  add: (state, ...amounts) => amounts.reduce((sum, amount) => sum + amount, state),
  fail() {
    throw new Error('no good');
  },
  forget() {},
};
const ticks = (state = 0, { type }) => (type === 'TICK' ? state + 1 : state);

/** A counter whose plugins call these functions on each update. */
function counter(...updates) {
  const errors = [];
  const plugins = updates.map((update) => (store) => ({
    update: (previous) => update(store.getState(), store, previous),
  }));
  const onError = ({ message }) => errors.push(message);
  return { ...createStateMachine(0, reducers, { plugins, onError }), errors };
}

describe('the store', () => {
  test('runs a reducer for its action, and none for other types', () => {
    const machine = counter();
    machine.actions.add(1, 2);
    machine.dispatch({ type: 'add', payload: [4] });
    for (const type of ['other', 'toString', 'constructor']) machine.dispatch({ type });
    expect(machine.getState()).toBe(7);
  });

  test('throws to the caller for a bad reducer or payload, and goes on', () => {
    const machine = counter();
    expect(machine.actions.fail).toThrow('no good');
    expect(machine.actions.forget).toThrow('the reducer forget returned no state');
    expect(() => machine.dispatch({ type: 'add', payload: 1 })).toThrow(/expected an array/);
    machine.actions.add(1);
    expect(machine.getState()).toBe(1);
  });

  test.each([(fields) => fields, Map])('keeps slices that a reducer leaves out (%#)', (make) => {
    const machine = createStateMachine(
      make({ n: 1 }),
      { reset: () => make({ n: 0 }) },
      { slices: { ticks } },
    );
    machine.dispatch({ type: 'TICK' });
    machine.actions.reset();
    const state = machine.getState();
    machine.dispatch({ type: 'other' });

    expect(Map(state).toJS()).toEqual({ n: 0, ticks: 1 });
    expect(machine.getState()).toBe(state);
  });

  test.each([
    [() => createStateMachine(0, { add: 1 }), /the reducer add: expected a function/],
    [() => createStateMachine(0, {}, { plugin: [] }), /did you mean "plugins"/],
    [() => createStateMachine(0, {}, { plugins: [{}] }), /a plugin: expected a function/],
    [() => createStateMachine(0, {}, { slices: { ticks } }), /can hold "ticks", got 0/],
    [() => createStateMachine(Record({ n: 0 })(), {}, { slices: { ticks } }), /can hold "ticks"/],
    [
      () => createStateMachine({}, { zero: () => 0 }, { slices: { ticks } }).actions.zero(),
      /reducer zero/,
    ],
    [() => attachPlugin({}, () => {}), /store.subscribe: expected a function/],
  ])('explains a misuse (%#)', (misuse, message) => expect(misuse).toThrow(message));
});

describe('plugins', () => {
  test('all see each change before what one of them dispatched', () => {
    const seen = [];
    const machine = counter(
      (state, { actions }) => state === 1 && [actions.add(10), actions.add(100)],
      (state, _, previous) => seen.push([previous, state]),
    );
    machine.actions.add(0);
    machine.actions.add(1);
    expect(seen.join(' ')).toBe('0,1 1,11 11,111');
  });

  test('a long chain of dispatches does not grow the stack', () => {
    const machine = counter((state, { actions }) => state < 50_000 && actions.add(1));
    machine.actions.add(1);
    expect([machine.getState(), machine.errors]).toEqual([50_000, []]);
  });

  test('a throw stalls neither the queue, the other plugins nor the listeners', () => {
    const seen = [];
    const machine = counter(
      (state, { actions }) => state === 1 && [actions.fail(), actions.add(1), reducers.fail()],
      (state) => seen.push(state),
    );
    const listener = jest.fn();
    machine.subscribe(listener);
    machine.actions.add(1);

    expect(seen).toEqual([1, 2]);
    expect(listener).toHaveBeenCalledTimes(2);
    expect(machine.errors).toEqual([
      "a plugin's update threw: no good",
      "a plugin's action fail threw: no good",
    ]);
  });

  test('are destroyed once, the last first, even if one throws', () => {
    const log = [];
    const plugin = (name) => () => ({
      update: () => log.push('update'),
      destroy: () => log.push(name) && reducers.fail(),
    });
    const plugins = [plugin('a'), () => {}, plugin('b')];
    const machine = createStateMachine(0, reducers, { plugins, onError: () => log.push('error') });
    machine.destroy();
    machine.destroy();
    machine.actions.add(1);
    expect(log).toEqual(['b', 'error', 'a', 'error']);
  });

  test('one that cannot start throws, and takes the earlier ones down', () => {
    const destroy = jest.fn();
    const plugins = [() => ({ destroy }), reducers.fail];
    expect(() => createStateMachine(0, reducers, { plugins })).toThrow('no good');
    expect(destroy).toHaveBeenCalledTimes(1);
  });

  test('one that dispatches as it starts is updated for that', () => {
    const update = jest.fn();
    const plugin = ({ actions }) => (actions.add(5), { update });
    expect(createStateMachine(0, reducers, { plugins: [plugin] }).getState()).toBe(5);
    expect(update.mock.calls).toEqual([[0]]);
  });
});

describe('attachPlugin', () => {
  test('no plugin misses a change that went past the queue', () => {
    const store = legacy_createStore(ticks);
    const seen = [];
    const tickAgain = (previous) => previous === 0 && store.dispatch({ type: 'TICK' });
    attachPlugin(store, () => ({ update: () => seen.push(store.getState()) }));
    attachPlugin(store, () => ({ update: tickAgain }));
    store.dispatch({ type: 'TICK' });
    expect(seen).toEqual([1, 2]);
  });

  test('a plugin can be attached and detached during another’s update', () => {
    const log = [];
    const guest = () => ({ update: () => log.push('update'), destroy: () => log.push('destroy') });
    const machine = counter((state, store) => state === 1 && attachPlugin(store, guest)());
    machine.actions.add(1);
    machine.actions.add(1);
    expect(log).toEqual(['destroy']);
  });
});
