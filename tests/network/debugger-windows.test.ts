/** The debugger's view of windows, subscriptions and recorded states, and its life cycle. */
import { COMM_ERROR, getActionSource, makeGlobalAction } from 'electron-redux-comm';
import { fromJS, is } from 'immutable';
import { openDebuggerOn } from '../support/debugger';
import { makeStore, startNetwork } from '../support/network';
import { envelope, rawPage, tapped } from '../support/wire';

let network;
beforeEach(() => {
  network = startNetwork();
});

const follow = (windowName, key) => ({
  windowName,
  id: key,
  stateFilter: { App: { [key]: true } },
});

test('each subscription has its own rate, even if it began before the debugger opened', async () => {
  const desk = network.open('desk', { state: { App: { fast: 0, slow: 0, still: 0 } } });
  const subscribeTo = ['fast', 'slow', 'still'].map((key) => follow('desk', key));
  network.open('reader', {
    subscribeTo: [...subscribeTo, { windowName: 'desk', actionTypes: ['SET'] }],
  });
  await network.settle();
  const tool = openDebuggerOn(network);
  const rates = () =>
    Object.fromEntries(
      tool.topology().subscriptions.map(({ id, perSecond }) => [id ?? 'actions', perSecond]),
    );

  for (let n = 1; n <= 10; n++) {
    desk.set('App', { fast: n, slow: Math.floor(n / 2), still: 0 });
    await tool.wait(100);
  }
  await tool.wait();
  expect(rates()).toEqual({ fast: 2, slow: 1, still: 0, actions: 2 });

  await tool.wait(6000);
  expect(rates()).toEqual({ fast: 0, slow: 0, still: 0, actions: 0 });
});

test('a subscription is waiting, live, then stale, and an absent publisher is shown', async () => {
  const tool = openDebuggerOn(network);
  network.open('reader', { subscribeTo: [follow('desk', 'a')] });
  const look = async () => {
    await tool.wait();
    const { nodes, subscriptions } = tool.topology();
    return [nodes.find(({ name }) => name === 'desk').presence, subscriptions[0].status];
  };

  expect(await look()).toEqual(['absent', 'waiting']);
  network.open('desk', { state: { App: { a: 1 } } });
  expect(await look()).toEqual(['store', 'live']);
  network.crash('desk');
  expect(await look()).toEqual(['absent', 'stale']);
});

test('main is one node, whatever its store is called', async () => {
  const tool = openDebuggerOn(network);
  network.openMain({ windowName: 'core', state: { App: { a: 1 } } });
  network.open('reader', { subscribeTo: [follow('core', 'a')] });
  await tool.wait();

  expect(tool.topology().nodes.map(({ name }) => name)).toEqual(['ELECTRON_PROCESS', 'reader']);
  expect(tool.topology().subscriptions).toMatchObject([{ publisher: 'ELECTRON_PROCESS' }]);
});

test('with debug, a window shows its Global Actions from before the recording', async () => {
  const a = network.open('a', { debug: { enabled: true, numOfActionsToStore: 2 } });
  for (const type of ['ONE', 'TWO', 'THREE']) a.dispatch(makeGlobalAction({ type }, 'b'));
  await network.settle();
  const tool = openDebuggerOn(network);
  await tool.wait();

  const { history } = tool.topology().nodes.find(({ name }) => name === 'a');
  expect(history.map(({ action }) => JSON.parse(action).type)).toEqual(['TWO', 'THREE']);
});

describe('a recorded state', () => {
  test('is what the window exposes, and is sent again only when it changes', async () => {
    const state = { App: fromJS({ open: 'a', secret: 'b' }) };
    const desk = network.open('desk', { state, expose: { stateFilter: { App: { open: true } } } });
    const tool = openDebuggerOn(network);
    const shows = (open) => is(tool.track('desk').current.App, fromJS({ open }));
    await tool.wait(2000);
    expect(shows('a')).toBe(true);
    expect(tool.frames.filter((frame) => frame.includes('"open"'))).toHaveLength(1);

    desk.set('App', (App) => App.set('open', 'c'));
    await tool.wait();
    expect(shows('c')).toBe(true);
  });

  test('that is not serializable names the offending path', async () => {
    const desk = network.open('desk', { state: { App: { onSave() {} } } });
    const tool = openDebuggerOn(network);
    await tool.wait();
    expect(tool.track('desk').serializationError).toContain('App.onSave');
    expect(desk.errors).toEqual([]);
  });

  test('with a class that main does not know causes no error in main', async () => {
    const main = network.openMain();
    const tool = openDebuggerOn(network);
    const state = { '~': ['class', 'OnlyInWindows', { cents: 5 }] };
    const line = JSON.stringify({ kind: 'state', track: 'store', state });
    rawPage(network, 'desk').send(envelope({ kind: 'journal' }, `[${line}]`));
    await tool.wait();
    expect(tool.track('desk').current).toMatchObject({ name: 'OnlyInWindows' });
    expect(main.errors).toEqual([]);
  });
});

test('a window that hangs is not polled repeatedly', async () => {
  const page = rawPage(network, 'hung');
  const tool = openDebuggerOn(network);
  await tool.wait(5000);
  expect(page.received('deliver')).toHaveLength(1);
});

test('the debugger sends a Global Action from main, and says why it rejects an invalid one', async () => {
  const desk = network.open('desk');
  const tool = openDebuggerOn(network);
  tool.send('desk', { type: 'PING', payload: NaN });
  await tool.wait();
  expect(desk.seen('PING').map((action) => [action.payload, getActionSource(action)])).toEqual([
    [NaN, 'ELECTRON_PROCESS'],
  ]);

  for (const [target, action, why] of [
    ['desk', { type: COMM_ERROR }, COMM_ERROR],
    ['desk', { payload: 1 }, 'string type'],
    ['', { type: 'PING' }, 'window name'],
  ]) {
    tool.send(target, action);
    await tool.wait(100);
    expect(tool.getState().sendError).toContain(why);
  }
  expect(tool.entries('action')).toHaveLength(1);
});

test('the debugger reports a stopped router, and resumes with the next one', async () => {
  let router = network.router;
  const tool = openDebuggerOn(network, () => router);
  router = undefined;
  await tool.wait();
  expect(tool.getState()).toMatchObject({ isRouting: false, topology: { nodes: [] } });

  router = network.router;
  await tool.wait();
  network.open('desk');
  await tool.wait();
  expect(tool.entries()).toMatchObject([{ from: 'desk', title: 'joined' }]);
});

test('after the debugger closes, windows send no debug data, and no timer is left', async () => {
  const { connection, frames } = tapped(network);
  const desk = makeStore(connection, { windowName: 'desk' });
  const causeError = () => desk.dispatch(makeGlobalAction({ type: 'BAD', payload() {} }));
  const tool = openDebuggerOn(network);
  await tool.wait();
  causeError();
  await tool.wait();
  expect(frames.join()).toMatch(/"inspection"[^]*"reported"/);

  tool.close();
  await tool.wait();
  frames.length = tool.frames.length = 0;
  causeError();
  await tool.wait(5000);
  expect([frames, tool.frames, jest.getTimerCount()]).toEqual([[], [], 0]);
});
