/** Time travel in Redux DevTools, in a store that publishes and subscribes. */
import { ActionCreators, instrument } from '@redux-devtools/instrument';
import { ElectronReduxCommReducer, subscribeToWindowState } from 'electron-redux-comm';
import { combineReducers } from 'redux';
import { settable, startNetwork, watchConsole } from '../support/network';
import { following, mirrorOf, send, statusOf } from '../support/stores';

const logged = watchConsole();

describe.each([false, true])('with DevTools (enhancer last: %s)', (enhancerLast) => {
  /**
   * Starts a `desk` with a few actions in its DevTools history. It and `peer` subscribe to each
   * other.
   */
  async function start() {
    const network = startNetwork();
    const peer = network.open('peer', {
      state: { Remote: 'first' },
      subscribeTo: [{ windowName: 'desk', actionTypes: ['SET'], stateFilter: { n: true } }],
    });
    const desk = network.open('desk', { enhancerLast, innermost: instrument(), state: { n: 0 } });
    desk.dispatch(subscribeToWindowState('peer', { Remote: true }));
    await network.settle();
    const ids = [1, 2].map((n) => {
      desk.set('n', n);
      return desk.liftedStore.getState().nextActionId - 1;
    });
    send(desk, { type: 'PING' }, 'peer');
    await network.settle();
    return { network, desk, peer, ids };
  }

  const reducer = combineReducers({
    ElectronReduxComm: ElectronReduxCommReducer,
    n: settable('n', 0),
  });
  const lifted = (make) => (desk, ids) => desk.liftedStore.dispatch(make(ids));

  test.each([
    ['a jump', lifted(([first]) => ActionCreators.jumpToAction(first)), 1],
    ['skipping an action', lifted(([, second]) => ActionCreators.toggleAction(second)), 1],
    ['skipping the first action', lifted(() => ActionCreators.toggleAction(1)), 2],
    ['a commit', lifted(ActionCreators.commit), 2],
    ['a reset', lifted(ActionCreators.reset), 0],
    ['replaceReducer', (desk) => desk.replaceReducer(reducer), 2],
  ])('%s resends no action, and subscribers get the resulting state', async (_, travel, n) => {
    const { network, desk, peer, ids } = await start();
    travel(desk, ids);
    await network.settle();
    expect([desk.getState().n, mirrorOf(peer, 'desk')]).toEqual([n, { n }]);
    expect(peer.seen('SET', 'PING')).toHaveLength(3);
    expect([desk.getState().Remote, statusOf(desk, 'peer')]).toEqual(['first', 'live']);

    const last = desk.liftedStore.getState().stagedActionIds.length - 1;
    desk.liftedStore.dispatch(ActionCreators.jumpToState(last));
    peer.set('Remote', 'second');
    desk.set('n', 3);
    await network.settle();
    expect([desk.getState().Remote, mirrorOf(peer, 'desk')]).toEqual(['second', { n: 3 }]);
    expect([...desk.errors, ...peer.errors, ...logged]).toEqual([]);
  });

  test('an action that a listener dispatches during a replay is sent', async () => {
    const { network, desk, peer, ids } = await start();
    const stop = desk.subscribe(() => {
      stop();
      send(desk, { type: 'NEW' }, 'peer');
    });
    desk.liftedStore.dispatch(ActionCreators.toggleAction(ids[0]));
    await network.settle();
    expect(peer.seen('PING', 'NEW')).toHaveLength(2);
  });

  test('a merged key is absent from the states before its snapshot', async () => {
    const { desk } = await start();
    desk.liftedStore.dispatch(ActionCreators.jumpToState(0));
    expect(desk.getState()).not.toHaveProperty('Remote');
  });

  test('a store with DevTools can subscribe to a window that opens later', async () => {
    const network = startNetwork();
    const setUp = { enhancerLast, innermost: instrument(undefined, { maxAge: 2 }) };
    const reader = network.open('reader', { ...setUp, ...following('desk', { n: true }) });
    network.open('desk', { state: { n: 1 } });
    await network.settle();
    expect([reader.getState().n, logged]).toEqual([1, []]);
  });
});
