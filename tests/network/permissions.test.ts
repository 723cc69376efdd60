/** A window that `authorize` admits with `allowOnly`. */
import {
  ALL_WINDOWS,
  connect,
  ELECTRON_PROCESS_NAME as MAIN,
  getActionSource,
  getListOfAllWindows,
  getWindowState,
  makeGlobalAction,
  sendAction,
  subscribeToWindowActions,
  subscribeToWindowState,
  waitForWindow,
} from 'electron-redux-comm';
import { setSyncFilter } from 'electron-redux-comm/actions';
import { onlyEntities } from 'electron-redux-comm/filter';
import { remote, serve } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { allowOnly } from 'electron-redux-comm/testing';
import { batchActions, enableBatching } from 'redux-batched-actions';
import { chats, chatStore, row, tappedTransport, theme } from '../support/chats';
import { startNetwork, watchConsole } from '../support/network';

const { added, removed, renamed, liked, failed } = chats.actions;

const logged = watchConsole();
afterEach(() => expect(logged).toEqual([]));

/** All that the restricted window may not know contains this. */
const SECRET = 'secret';
let frames;
afterEach(() => expect(frames.filter((frame) => frame.includes(SECRET))).toEqual([]));

const OWN_CHAT = {
  read: { theme: true, chats: onlyEntities(['own']) },
  dispatch: (action) => renamed.match(action) && action.payload.id === 'own',
};

const denied = (permission) => ({
  code: 'NOT_ALLOWED',
  message: expect.stringContaining(`"${permission}" permission`),
});

async function start(permissions, options = {}, mainOptions = {}) {
  const network = startNetwork({
    authorize: ({ windowName }) => windowName !== 'panel' || allowOnly(permissions),
  });
  const reducer = { chats: enableBatching(chats.reducer) };
  const main = chatStore(network.main, { reducer, ...mainOptions });
  main.dispatch(added([row('own'), row('other', SECRET)]));
  const desk = chatStore(network.connect(`${SECRET}-desk`), { reducer });
  const friend = chatStore(network.connect('friend'), {
    reducer,
    expose: { stateFilter: { theme: true } },
  });
  frames = [];
  const connection = connect({ transport: tappedTransport(network, frames), windowName: 'panel' });
  const panel = chatStore(connection, { reducer, ...options });
  await network.settle();
  return { network, main, desk, friend, panel, connection };
}

test('authorize gets what main has bound, and may refuse', async () => {
  frames = [];
  const authorize = jest.fn(({ boundName }) => boundName === 'chat-1');
  const network = startNetwork({ authorize });
  network.connect('chat-1', { params: { id: 1 } });
  const errors = [];
  connect({ transport: network.transport(), windowName: 'chat-2', onError: (e) => errors.push(e) });
  await network.settle();
  expect(authorize.mock.calls.flat()).toMatchObject([
    { boundName: 'chat-1', params: { id: 1 }, isolated: false, allowedByDefault: true },
    { boundName: undefined, params: undefined, windowName: 'chat-2' },
  ]);
  expect(errors).toMatchObject([{ code: 'NOT_ALLOWED' }]);
});

test.each([
  [{ reed: {} }, 'allowOnly: unknown option "reed"; did you mean "read"'],
  [{ read: { chats: 7 } }, 'allowOnly.read: chats: expected'],
  [{ read: { chats: 'moved' } }, 'allowOnly.read: chats: editPath'],
  [{ dispatch: true }, 'allowOnly.dispatch: expected a function'],
  [{ calls: 'print' }, 'allowOnly.calls: expected an array'],
  [{ shared: { board: true } }, 'allowOnly.shared.board: expected "read" or "write"'],
  [{ peers: [ALL_WINDOWS] }, 'allowOnly.peers: expected an array of window names'],
])('allowOnly(%j) names the wrong field', (permissions, message) => {
  frames = [];
  expect(() => allowOnly(permissions)).toThrow(message);
});

describe('read', () => {
  test.each([true, false])(
    'limits sync, whatever the filter (immediate: %p)',
    async (immediate) => {
      const { network, desk, panel } = await start(OWN_CHAT, { immediate });
      desk.dispatch(renamed({ id: 'other', title: `new ${SECRET}` }));
      desk.dispatch(liked('own'));
      panel.dispatch(setSyncFilter({ chats: onlyEntities(['own', 'other']) }));
      await network.settle();
      expect(panel.getState().chats.entities).toEqual({ own: { ...row('own'), likes: 1 } });
      expect(panel.errors).toEqual([]);
    },
  );

  test('leaves a slice that it omits at its initial value, and syncs the rest', async () => {
    const { network, main, panel } = await start({ read: { theme: true } });
    main.dispatch(theme.actions.set('dark'));
    panel.dispatch(added([row('mine')]));
    await network.settle();
    expect(panel.getState()).toMatchObject({ theme: 'dark', chats: chats.getInitialState() });
    expect(panel.errors).toMatchObject([denied('read'), denied('dispatch')]);
  });

  test('limits a subscription, along with expose', async () => {
    const expose = { stateFilter: { chats: true, keys: true } };
    const reducer = { keys: () => SECRET };
    const { network, panel } = await start(OWN_CHAT, {}, { expose, reducer });
    const filter = { chats: { entities: true }, theme: true, keys: true };
    panel.dispatch(subscribeToWindowState(MAIN, filter, { merge: false }));
    await network.settle();
    const mirror = getWindowState(panel.getState(), MAIN);
    expect(mirror).toEqual({ chats: { entities: { own: row('own') } } });
    expect(panel.errors).toMatchObject([denied('read')]);
  });
});

test("actionTypes allows main's own actions of those types", async () => {
  const { network, main, desk, panel } = await start({ ...OWN_CHAT, actionTypes: ['NEWS'] });
  panel.dispatch(subscribeToWindowActions(MAIN, ['NEWS', 'GOSSIP']));
  await network.settle();
  main.dispatch({ type: 'NEWS', payload: 1 });
  main.dispatch({ type: 'GOSSIP', payload: SECRET });
  desk.dispatch(makeGlobalAction({ type: 'NEWS', payload: SECRET }));
  await network.settle();
  expect([panel.seen('NEWS').length, panel.errors]).toMatchObject([1, [denied('actionTypes')]]);
});

describe('dispatch', () => {
  const rename = (id) => renamed({ id, title: 'new' });
  const titles = (store) =>
    ['own', 'other'].map((id) => store.getState().chats.entities[id]?.title);

  test.each([
    ['a synced action', (action) => action],
    ['a Global Action', (action) => makeGlobalAction(action)],
    ['a batch', (action) => batchActions([rename('own'), batchActions([action])])],
  ])('decides on %s', async (_, wrap) => {
    const { network, main, panel } = await start(OWN_CHAT);
    panel.dispatch(wrap(rename('other')));
    await network.settle();
    expect([titles(main), titles(panel)]).toEqual([
      ['title of own', SECRET],
      ['title of own', undefined],
    ]);
    panel.dispatch(wrap(rename('own')));
    await network.settle();
    expect([titles(main), panel.errors]).toMatchObject([['new', SECRET], [denied('dispatch')]]);
  });

  test('is not passed by an action that poses as a batch', async () => {
    const { network, main, panel } = await start(OWN_CHAT);
    panel.dispatch(makeGlobalAction({ type: 'WIPE', payload: [], meta: { batch: true } }));
    await network.settle();
    expect([main.seen('WIPE'), panel.errors]).toMatchObject([[], [denied('dispatch')]]);
  });

  test('is not passed by a denied action that main also subscribes to', async () => {
    const removeIfPresent = (state, action) =>
      chats.reducer(state, action.type === 'REMOVE' ? removed(action.id) : action);
    const reducer = { chats: removeIfPresent };
    const subscribeTo = [{ windowName: 'panel', actionTypes: ['REMOVE'] }];
    const { network, main, panel } = await start(OWN_CHAT, { reducer }, { reducer, subscribeTo });
    panel.dispatch({ type: 'REMOVE', id: 'other' });
    await network.settle();
    panel.dispatch({ type: 'REMOVE', id: 'other', meta: { scope: 'local' } });
    await network.settle();
    expect([main.seen('REMOVE'), titles(main)]).toEqual([[], ['title of own', SECRET]]);
    expect(main.errors).toMatchObject([denied('dispatch'), denied('dispatch')]);
  });

  test('denies when it throws, and accept still applies', async () => {
    const dispatch = ({ payload }) => payload.id.length > 0;
    const { network, main, panel } = await start(
      { ...OWN_CHAT, dispatch },
      {},
      { accept: () => false },
    );
    panel.dispatch(removed('own'));
    panel.dispatch(rename('own'));
    await network.settle();
    expect(titles(main)).toEqual(['title of own', SECRET]);
    expect(panel.errors).toMatchObject([denied('dispatch'), { code: 'NOT_ALLOWED' }]);
    expect(main.errors).toMatchObject([{ message: expect.stringContaining('allowOnly.dispatch') }]);
  });

  test("does not show the text of a reducer's error", async () => {
    const { network, main, panel } = await start({ ...OWN_CHAT, dispatch: () => true });
    panel.dispatch(failed('other'));
    panel.dispatch(makeGlobalAction(failed('other')));
    await network.settle();
    expect(panel.errors.map(({ code }) => code)).toEqual(['DISPATCH_FAILED', 'DISPATCH_FAILED']);
    expect(main.errors[0].message).toContain(SECRET);
  });
});

test('calls lists the methods of main', async () => {
  const { network, connection } = await start({ ...OWN_CHAT, calls: ['print'] });
  serve({ print: () => 'done', keys: () => SECRET }, { connection: network.main });
  const api = remote(MAIN, { connection });
  await expect(api.print()).resolves.toBe('done');
  await expect(api.keys()).rejects.toMatchObject(denied('calls'));
  await expect(api.absent()).rejects.toMatchObject(denied('calls'));
});

test('shared lists the stores that may be read or written', async () => {
  const shared = { board: 'write', news: 'read' };
  const { network, connection } = await start({ ...OWN_CHAT, shared });
  const initial = { board: 1, news: 1, vault: SECRET, [`${SECRET}-store`]: 1 };
  const inMain = Object.entries(initial).map(([name, value]) =>
    createSharedStore(value, { name, connection: network.main }),
  );
  await network.settle();
  const errors = [];
  connection.onError = (error) => errors.push(error);
  const [board, news, vault] = ['board', 'news', 'vault'].map((name) =>
    createSharedStore(0, { name, connection, immediate: true }),
  );
  for (const store of [board, news, vault]) store.setState(() => 2);
  await expect(vault.ready).rejects.toMatchObject(denied('shared'));
  await network.settle();
  expect(inMain.map((store) => store.getState())).toEqual([2, 1, SECRET, 1]);
  expect([board.getState(), news.getState()]).toEqual([2, 1]);
  expect(errors).toMatchObject([denied('shared'), denied('shared')]);
});

test('a shared store that may not be opened is denied even if main does not have it', async () => {
  const { connection } = await start(OWN_CHAT);
  connection.onError = () => {};
  const absent = createSharedStore(0, { name: 'absent', connection });
  await expect(absent.ready).rejects.toMatchObject(denied('shared'));
});

describe('peers', () => {
  const WITH_FRIEND = { ...OWN_CHAT, peers: ['friend'] };
  const PING = { type: 'PING' };

  test('are the only windows that it knows of', async () => {
    const { panel, desk, connection } = await start(WITH_FRIEND);
    expect(getListOfAllWindows(panel.getState())).toEqual(['friend', 'panel']);
    expect(getListOfAllWindows(desk.getState())).toContain('panel');
    await expect(waitForWindow('other', { connection })).rejects.toMatchObject(denied('peers'));
  });

  test('and an action that a peer passes on does not name its first sender', async () => {
    const { network, desk, friend, panel } = await start(WITH_FRIEND);
    desk.dispatch(makeGlobalAction(PING, 'friend'));
    await network.settle();
    const [received] = friend.seen('PING');
    friend.dispatch(makeGlobalAction(received, 'panel'));
    await sendAction(received, 'panel', { connection: friend.connection });
    expect(panel.seen('PING').map(getActionSource)).toEqual(['friend', 'friend']);
  });

  test('can be sent to, called and subscribed to, and no others can', async () => {
    const { network, panel, friend, connection } = await start(WITH_FRIEND);
    const stranger = chatStore(network.connect('stranger'));
    for (const each of [friend, stranger])
      serve({ hi: () => 'hi' }, { connection: each.connection });
    await network.settle();
    for (const name of ['friend', 'stranger', 'nobody']) {
      panel.dispatch(makeGlobalAction(PING, name));
      panel.dispatch(subscribeToWindowState(name, { theme: true, chats: true }, { merge: false }));
    }
    await expect(remote('friend', { connection }).hi()).resolves.toBe('hi');
    await expect(remote('stranger', { connection }).hi()).rejects.toMatchObject(denied('peers'));
    await network.settle();
    expect([friend, stranger].map((store) => store.seen('PING').length)).toEqual([1, 0]);
    expect(getWindowState(panel.getState(), 'friend')).toEqual({ theme: 'light' });
    expect(panel.errors).toMatchObject(Array(4).fill(denied('peers')));
  });

  test('it is left out of ALL_WINDOWS, for actions and for subscriptions', async () => {
    const { network, main, desk, friend, panel } = await start(WITH_FRIEND);
    main.dispatch(subscribeToWindowActions(ALL_WINDOWS, ['NEWS']));
    await network.settle();
    desk.dispatch(makeGlobalAction({ ...PING, payload: SECRET }, ALL_WINDOWS));
    await sendAction({ ...PING, payload: SECRET }, ALL_WINDOWS, { connection: friend.connection });
    panel.dispatch({ type: 'NEWS' });
    panel.dispatch(makeGlobalAction({ type: 'HELLO' }, ALL_WINDOWS));
    await network.settle();
    expect([panel.seen('PING'), main.seen('NEWS')]).toEqual([[], []]);
    expect([main, desk, friend].map((store) => store.seen('HELLO').length)).toEqual([0, 0, 1]);
  });

  test('it may answer any window that addresses it, but ask nothing back', async () => {
    const { network, desk, panel, connection } = await start(OWN_CHAT);
    serve({ who: () => 'panel' }, { connection });
    serve({ keys: () => SECRET }, { connection: desk.connection });
    desk.dispatch(subscribeToWindowState('panel', { theme: true }, { merge: false }));
    await sendAction(PING, 'panel', { connection: desk.connection });
    await expect(remote('panel', { connection: desk.connection }).who()).resolves.toBe('panel');
    expect(getWindowState(desk.getState(), 'panel')).toEqual({ theme: 'light' });

    // As a page that bypasses its own library would.
    const to = [desk.connection.self.id];
    connection.send(to, 'call', { kind: 'call', id: 1, method: 'keys', args: [] });
    const views = [{ serial: 1, filter: { chats: true } }];
    connection.send(to, 'subscription', { kind: 'subscribe', types: [], views });
    await network.settle();
    expect(panel.errors).toMatchObject([denied('peers')]);
  });
});

test('a page that changes its name is authorized again, and loses what it had', async () => {
  const { network } = await start(OWN_CHAT);
  network.close('panel');
  const connection = connect({ transport: network.transport(), windowName: 'free' });
  const before = chatStore(connection);
  await network.settle();
  expect(before.ids()).toHaveLength(2);
  const after = chatStore(connection, { windowName: 'panel' });
  await network.settle();
  expect([connection.windowName, after.ids()]).toEqual(['panel', ['own']]);
});

test('a restricted page cannot take a name other than the one that main gave it', async () => {
  frames = [];
  const network = startNetwork({ authorize: () => allowOnly({ read: { theme: true } }) });
  chatStore(network.main).dispatch(makeGlobalAction({ type: 'HELD' }, 'vault'));
  const panel = chatStore(network.connect('help'), { windowName: 'vault' });
  await network.settle();
  expect(panel.seen('HELD')).toEqual([]);
  expect(panel.errors[0]).toMatchObject({ message: expect.stringContaining('the name "help"') });
});
