/** Subscriptions to another store's actions: which actions are forwarded, and in what order. */
import {
  ELECTRON_PROCESS_NAME,
  getActionSource,
  subscribeToWindowActions,
  unsubscribeFromWindowActions,
  WINDOW_LEFT,
} from 'electron-redux-comm';
import { put } from 'redux-saga/effects';
import { thunk } from 'redux-thunk';
import { makeStore, startNetwork } from '../support/network';
import { codesOf, mirrorOf, send, statusOf, throwingOn } from '../support/stores';
import { tapped } from '../support/wire';

const listening = (windowName, ...actionTypes) => ({ subscribeTo: [{ windowName, actionTypes }] });
const typesOf = (store) => store.seen('X', 'Y', 'Z').map(({ type }) => type);

test('subscribed action types can be replaced, added and removed', async () => {
  const network = startNetwork();
  const desk = network.open('desk');
  const reader = network.open('reader');

  for (const [request, expected] of [
    [subscribeToWindowActions('desk', ['X']), ['X']],
    [subscribeToWindowActions('desk', ['Y']), ['Y']],
    [subscribeToWindowActions('desk', ['X', 'Z', 'X'], true), ['X', 'Y', 'Z']],
    [unsubscribeFromWindowActions('desk', ['Y']), ['X', 'Z']],
    [unsubscribeFromWindowActions('desk'), []],
  ]) {
    reader.dispatch(request);
    await network.settle();
    expect(statusOf(reader, 'desk')).toBe(expected.length > 0 ? 'live' : undefined);
    reader.actions.length = 0;
    for (const type of ['X', 'Y', 'Z']) desk.dispatch({ type });
    await network.settle();
    expect(typesOf(reader)).toEqual(expected);
  }
});

describe.each([
  ['first', false],
  ['last', true],
])('with the enhancer %s in compose', (_, enhancerLast) => {
  async function pair(setUp = {}) {
    const network = startNetwork();
    const reader = network.open('reader', { enhancerLast, ...listening('desk', 'X', 'Y', 'Z') });
    const desk = network.open('desk', { enhancerLast, ...setUp });
    await network.settle();
    return { network, reader, desk };
  }

  test('actions from thunks, sagas and other windows are all forwarded', async () => {
    const { network, reader, desk } = await pair({ middleware: [thunk] });
    expect(desk.dispatch((dispatch) => dispatch({ type: 'X' }) && 'done')).toBe('done');
    desk.sagas.run(function* () {
      yield put({ type: 'Y' });
    });
    send(network.open('other'), { type: 'Z' }, 'desk');
    await network.settle();
    expect(typesOf(reader)).toEqual(['X', 'Y', 'Z']);
    expect(reader.seen('X', 'Y', 'Z').map(getActionSource)).toEqual(['desk', 'desk', 'desk']);
  });

  test('when a listener dispatches Y on X, the subscriber sees X, then Y', async () => {
    const { network, reader, desk } = await pair();
    const stop = desk.subscribe(() => {
      stop();
      desk.dispatch({ type: 'Y' });
    });
    desk.dispatch({ type: 'X' });
    await network.settle();
    expect(typesOf(reader)).toEqual(['X', 'Y']);
  });

  test('an action that middleware swallows, or on which a reducer throws, is not forwarded', async () => {
    const swallow = () => (next) => (action) => action.type !== 'X' && next(action);
    const setUp = { middleware: [swallow], reducers: { bomb: throwingOn('Y') } };
    const { network, reader, desk } = await pair(setUp);
    desk.dispatch({ type: 'X' });
    expect(() => desk.dispatch({ type: 'Y' })).toThrow('boom');
    desk.dispatch({ type: 'Z' });
    await network.settle();
    expect(typesOf(reader)).toEqual(['Z']);
  });
});

test('the mirror is never older than a forwarded action, even in a long burst', async () => {
  const network = startNetwork();
  const lags = [];
  const measure = (store) => (next) => (action) => {
    if (action.type === 'SET') lags.push(action.value - mirrorOf(store, 'desk').n);
    return next(action);
  };
  network.open('reader', {
    middleware: [measure],
    subscribeTo: [{ windowName: 'desk', actionTypes: ['SET'], stateFilter: { n: true } }],
  });
  const desk = network.open('desk', { state: { n: 0 } });
  await network.settle();
  for (let n = 1; n <= 3000; n++) desk.set('n', n);
  await network.settle();
  expect(lags).toHaveLength(3000);
  expect(Math.max(...lags)).toBe(0);
});

test('a subscription takes effect before a Global Action that is sent after it in the same tick', async () => {
  const network = startNetwork();
  network.open('desk');
  const reader = network.open('reader');
  await network.settle();
  reader.dispatch(subscribeToWindowActions('desk', ['X']));
  send(reader, { type: 'X' }, 'desk');
  await network.settle();
  expect(typesOf(reader)).toEqual(['X']);
});

test("subscribing by both of main's names delivers each action once", async () => {
  const network = startNetwork();
  const main = network.openMain({ windowName: 'core' });
  const subscribeTo = ['core', ELECTRON_PROCESS_NAME].map((windowName) => ({
    windowName,
    actionTypes: ['X'],
  }));
  const reader = network.open('reader', { subscribeTo });
  await network.settle();
  main.dispatch({ type: 'X' });
  await network.settle();
  expect(reader.seen('X').map(getActionSource)).toEqual([ELECTRON_PROCESS_NAME]);
});

test('an action with no subscriber is neither sent nor checked for serializability', async () => {
  const network = startNetwork();
  const { connection, takeSent } = tapped(network);
  const desk = makeStore(connection, { windowName: 'desk' });
  network.open('reader', listening('desk', 'X'));
  await network.settle();
  takeSent();
  desk.dispatch({ type: 'Y', payload() {} });
  await network.settle();
  expect([takeSent(), desk.errors]).toEqual([[], []]);
});

test('an unserializable action is reported in the publisher, which still applies it', async () => {
  const network = startNetwork();
  const reader = network.open('reader', listening('desk', 'SET', 'X'));
  const desk = network.open('desk', { state: { n: 0 } });
  await network.settle();
  desk.set('n', (n) => n + 1);
  desk.dispatch({ type: 'X' });
  await network.settle();
  expect(desk.getState().n).toBe(1);
  expect(desk.errors).toMatchObject([{ code: 'INVALID_MESSAGE', path: 'value' }]);
  expect(reader.seen('SET', 'X')).toMatchObject([{ type: 'X' }]);
});

test('a reducer that throws in the subscriber is reported only there, and later actions arrive', async () => {
  const network = startNetwork();
  const reducers = { bomb: throwingOn('X') };
  const reader = network.open('reader', { reducers, ...listening('desk', 'X', 'Y') });
  const desk = network.open('desk');
  await network.settle();
  desk.dispatch({ type: 'X' });
  desk.dispatch({ type: 'Y' });
  await network.settle();
  expect(typesOf(reader)).toEqual(['X', 'Y']);
  expect([codesOf(reader), codesOf(desk)]).toEqual([['DISPATCH_FAILED'], []]);
});

test('a reserved action type is refused, and the other types are still subscribed to', async () => {
  const network = startNetwork();
  const reader = network.open('reader', listening('desk', WINDOW_LEFT, 'X'));
  const desk = network.open('desk');
  await network.settle();
  desk.dispatch({ type: 'X' });
  await network.settle();
  expect(reader.errors).toMatchObject([{ code: 'NOT_ALLOWED', target: 'desk' }]);
  expect(typesOf(reader)).toEqual(['X']);
});
