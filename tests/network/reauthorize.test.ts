/** Changing the permissions of a window that is open. */
import {
  ALL_WINDOWS,
  connect,
  ELECTRON_PROCESS_NAME as MAIN,
  getListOfAllWindows,
  getSyncStatus,
  getWindowState,
  makeGlobalAction,
  sendAction,
  subscribeToWindowActions,
  subscribeToWindowState,
  WINDOW_LEFT,
} from 'electron-redux-comm';
import { onlyEntities } from 'electron-redux-comm/filter';
import { remote, serve } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { z } from 'zod';
import { chats, chatStore, theme } from '../support/chats';
import { startNetwork, watchConsole } from '../support/network';
import { answerFor, denied, startWithPanel } from '../support/restricted';
import { envelope, rawPage } from '../support/wire';

const { renamed } = chats.actions;
const logged = watchConsole();
afterEach(() => expect(logged).toEqual([]));

const SECRET = 'secret';
const reading = (...ids) => ({ read: { theme: true, chats: onlyEntities(ids) } });
const retitle = (id, title) => renamed({ id, title });
const titleOf = (store, id) => store.getState().chats.entities[id]?.title;

/** Serves methods that never return, and records the signal of each call. */
function serveForever(connection) {
  const signals = {};
  serve(
    function (method) {
      signals[method] = this.signal;
      return new Promise(() => {});
    },
    { connection },
  );
  return signals;
}

/** The outcome of a promise so far. */
function watch(promise) {
  const outcome = {};
  promise.then(
    (value) => (outcome.value = value),
    (error) => (outcome.code = error.code),
  );
  return outcome;
}

test('a window whose answer is unchanged is sent nothing, and only its name is asked about', async () => {
  const permissions = () => ({ ...reading('own'), actions: { a: z.any() }, dispatch: () => true });
  const { network, frames, asked, change, desk } = await startWithPanel(permissions());
  const actionsBefore = desk.actions.length;
  frames.length = asked.length = 0;
  change(permissions());
  network.reauthorize();
  network.reauthorize('absent');
  await network.settle();
  expect([frames, asked]).toEqual([[], ['panel', 'desk', 'panel']]);
  expect(desk.actions).toHaveLength(actionsBefore);
  expect(() => network.reauthorize(7)).toThrow('reauthorize: windowName: expected a window name');
});

test('a new schema applies to an action that is already on its way', async () => {
  const forId = (id) => ({
    ...reading('own'),
    actions: { [renamed.type]: z.object({ id: z.literal(id), title: z.string() }) },
  });
  const { network, main, panel, change } = await startWithPanel(forId('own'));
  panel.dispatch(retitle('own', 'late'));
  panel.connection.flush();
  change(forId('other'));
  await network.settle();
  expect([titleOf(main, 'own'), titleOf(panel, 'own')]).toEqual(['title of own', 'title of own']);
  expect(panel.errors).toMatchObject([denied('actions')]);
});

describe('read', () => {
  test('swaps the rows of synced slices and of mirrors, and no other window notices', async () => {
    const { network, desk, panel, change } = await startWithPanel(reading('own'));
    panel.dispatch(subscribeToWindowState(MAIN, { chats: { ids: true } }, { merge: false }));
    await network.settle();
    for (const [permissions, ids] of [
      [reading('other'), ['other']],
      [true, ['other', 'own']],
      [reading(), []],
    ]) {
      change(permissions);
      await network.settle();
      expect([panel.ids(), getWindowState(panel.getState(), MAIN).chats.ids]).toEqual([ids, ids]);
    }
    expect([panel.errors, desk.seen(WINDOW_LEFT)]).toEqual([[], []]);
  });

  test('takes a lost slice out of the store, whether it was synced or merged', async () => {
    const { network, main, panel, change } = await startWithPanel({
      read: { ...reading('own').read, log: true },
    });
    main.dispatch(theme.actions.set('dark'));
    panel.dispatch(subscribeToWindowState(MAIN, { log: true }));
    await network.settle();
    expect(panel.getState()).toMatchObject({ theme: 'dark', log: null });
    change({});
    await network.settle();
    expect(panel.getState()).toMatchObject({ theme: 'light', chats: { ids: [] } });
    expect(panel.getState()).not.toHaveProperty('log');
    expect(panel.errors).toMatchObject([denied('read'), denied('read')]);
  });

  test("drops what was read even while main's store is away", async () => {
    const { network, main, panel, change } = await startWithPanel(reading('own'));
    panel.dispatch(subscribeToWindowState(MAIN, { chats: true }, { merge: false }));
    await network.settle();
    main.disconnect();
    await network.settle();
    change(reading());
    await network.settle();
    expect([panel.ids(), getWindowState(panel.getState(), MAIN)]).toEqual([[], undefined]);
  });
});

describe.each([
  [
    'restricted',
    {
      ...reading('own', 'other'),
      actionTypes: ['NEWS'],
      calls: ['get'],
      shared: { box: 'read' },
      peers: ['desk'],
    },
  ],
  ['unrestricted', true],
])('what is queued for a window that was %s', (_, before) => {
  describe.each([
    ['narrowed', reading('own')],
    ['refused', false],
  ])('and is %s', (_, after) => {
    test.each([
      ['in the same tick', false],
      ['behind a hang', true],
    ])('is withheld: %s', async (_, isHung) => {
      const { network, main, desk, panel, connection, frames, change } =
        await startWithPanel(before);
      const box = createSharedStore('', { name: 'box', connection: network.main });
      const copy = createSharedStore('initial', { name: 'box', connection });
      const answers = [];
      for (const store of [main, desk]) {
        const get = () => new Promise((resolve) => answers.push(resolve));
        serve({ get }, { connection: store.connection });
      }
      for (const name of [MAIN, 'desk']) {
        panel.dispatch(subscribeToWindowState(name, { chats: true }, { merge: false }));
        panel.dispatch(subscribeToWindowActions(name, ['NEWS']));
      }
      const calls = [MAIN, 'desk'].map((name) => watch(remote(name, { connection }).get()));
      await network.settle();

      const resume = isHung ? network.pause('panel') : () => {};
      // More than main sends to a window that has not acknowledged it.
      if (isHung)
        main.dispatch(makeGlobalAction({ type: 'BULK', payload: 'x'.repeat(5e6) }, 'panel'));
      await network.settle();
      answers.forEach((resolve) => resolve(SECRET));
      await null;
      box.setState(() => SECRET);
      main.dispatch(retitle('other', SECRET));
      for (const store of [main, desk]) store.dispatch({ type: 'NEWS', payload: SECRET });
      main.dispatch(makeGlobalAction({ type: 'ALL', payload: SECRET }, ALL_WINDOWS));
      watch(
        sendAction({ type: 'ALL', payload: SECRET }, ALL_WINDOWS, { connection: desk.connection }),
      );
      if (isHung) await network.settle();
      change(after);
      resume();
      await network.settle();

      expect(frames.filter((frame) => frame.includes(SECRET))).toEqual([]);
      expect(calls).toEqual([{ code: 'NOT_ALLOWED' }, { code: 'NOT_ALLOWED' }]);
      expect(JSON.stringify(panel.getState())).not.toContain('title of other');
      expect([panel.ids(), copy.getState()]).toEqual([after ? ['own'] : [], 'initial']);
    });
  });
});

test('what is queued and still allowed arrives once, after the state that its sender saw', async () => {
  const calls = ['get'];
  const { network, main, panel, connection, change } = await startWithPanel({
    ...reading('own', 'other'),
    calls,
  });
  serve({ get: () => 'result' }, { connection: network.main });
  const result = remote(MAIN, { connection }).get();
  connection.flush();
  const resume = network.pause('panel');
  main.dispatch(makeGlobalAction({ type: 'BULK', payload: 'x'.repeat(5e6) }, 'panel'));
  main.dispatch(retitle('own', 'new'));
  main.dispatch(makeGlobalAction({ type: 'LOOK' }, 'panel'));
  await network.settle();
  const titles = [];
  panel.subscribe(() => panel.seen('LOOK').length > 0 && titles.push(titleOf(panel, 'own')));
  change({ ...reading('own'), calls });
  resume();
  await expect(result).resolves.toBe('result');
  await network.settle();
  expect([panel.seen('LOOK').length, main.errors, panel.errors]).toEqual([1, [], []]);
  expect(titles).not.toContain('title of own');
  expect(network.router.retained().held).toBe(0);
});

test('only the calls that are no longer permitted are aborted, before reauthorize returns', async () => {
  const { network, connection, change } = await startWithPanel({
    ...reading(),
    calls: ['kept', 'lost'],
  });
  const signals = serveForever(network.main);
  const api = remote(MAIN, { connection });
  const [kept, lost] = [watch(api.kept()), watch(api.lost())];
  await network.settle();
  change({ ...reading(), calls: ['kept'] });
  expect([signals.kept.aborted, signals.lost.reason]).toMatchObject([false, denied('calls')]);
  await network.settle();
  expect([kept, lost]).toEqual([{}, { code: 'NOT_ALLOWED' }]);
});

test('a handler can revoke the calls that follow it in one frame', async () => {
  const { network, connection, change } = await startWithPanel({
    ...reading(),
    calls: ['logOut', 'send'],
  });
  const send = jest.fn();
  const logOut = () => change({ ...reading(), calls: ['logOut'] });
  serve({ logOut, send }, { connection: network.main });
  const api = remote(MAIN, { connection });
  const outcomes = await Promise.allSettled([api.send(), api.logOut(), api.send()]);
  expect(outcomes.slice(1)).toMatchObject([{ status: 'fulfilled' }, { reason: denied('calls') }]);
  expect(send).toHaveBeenCalledTimes(1);
});

test('a lost peer ends its calls and subscriptions, and serves them again when it is regained', async () => {
  const withDesk = { ...reading(), peers: ['desk'] };
  const { network, desk, panel, connection, change } = await startWithPanel(withDesk);
  const signals = serveForever(desk.connection);
  panel.dispatch(subscribeToWindowState('desk', { theme: true }, { merge: false }));
  const call = watch(remote('desk', { connection }).wait());
  await network.settle();
  const look = () => [
    getWindowState(panel.getState(), 'desk'),
    getListOfAllWindows(panel.getState()),
  ];

  change(reading());
  await network.settle();
  expect([signals.wait.aborted, call]).toEqual([true, { code: 'NOT_ALLOWED' }]);
  expect(look()).toEqual([undefined, ['panel']]);

  change(withDesk);
  // The window sees only the last of these answers.
  change(reading());
  change(withDesk);
  desk.dispatch(theme.actions.set('dark'));
  await network.settle();
  expect(look()).toEqual([{ theme: 'dark' }, ['desk', 'panel']]);
});

test('a window that becomes restricted may still answer those that had asked it', async () => {
  const { network, desk, connection, change } = await startWithPanel(true);
  let answer;
  serve({ ask: () => new Promise((resolve) => (answer = resolve)) }, { connection });
  const call = remote('panel', { connection: desk.connection }).ask();
  await network.settle();
  change(reading());
  answer('yes');
  await expect(call).resolves.toBe('yes');
});

test('actionTypes are lost and gained', async () => {
  const hearing = (...actionTypes) => ({ ...reading(), actionTypes });
  const { network, main, panel, change } = await startWithPanel(hearing('A'));
  panel.dispatch(subscribeToWindowActions(MAIN, ['A', 'B']));
  for (const permissions of [hearing('A'), hearing('B'), { ...hearing('B'), calls: ['x'] }]) {
    change(permissions);
    await network.settle();
    for (const type of ['A', 'B']) main.dispatch({ type });
    await network.settle();
  }
  expect([panel.seen('A').length, panel.seen('B').length]).toEqual([1, 2]);
  expect(panel.errors.map(({ message }) => /subscribe to (\w)/.exec(message)[1])).toEqual([
    'B',
    'A',
  ]);
});

test('a shared store is lost and gained, and a write made meanwhile is not applied later', async () => {
  const sharing = (shared) => ({ ...reading(), shared: { kept: 'read', ...shared } });
  const { network, connection, panel, change } = await startWithPanel(sharing({ box: 'write' }));
  const [box, kept] = ['box', 'kept'].map((name) =>
    createSharedStore('main', { name, connection: network.main }),
  );
  const [copy, keptCopy] = ['box', 'kept'].map((name) =>
    createSharedStore('initial', { name, connection }),
  );
  const descriptions = [];
  keptCopy.subscribe((_, description) => description && descriptions.push(description));
  await network.settle();

  kept.setState(() => 'new', 'edited');
  change(sharing({}));
  await network.settle();
  expect([copy.getState(), descriptions]).toEqual(['initial', ['edited']]);

  copy.setState(() => 'written without a permission');
  change(sharing({ box: 'write' }));
  await network.settle();
  expect([box.getState(), copy.getState()]).toEqual(['main', 'main']);
  expect(panel.errors).toMatchObject([
    denied('shared'),
    { message: expect.stringContaining('undone') },
  ]);
});

test('a refused window is disconnected and emptied, and can be admitted again', async () => {
  const writing = { ...reading('own'), dispatch: () => true };
  const { network, main, desk, panel, change } = await startWithPanel(writing);
  panel.dispatch(subscribeToWindowState(MAIN, { chats: true }, { merge: false }));
  await network.settle();
  change(false);
  await network.settle();
  expect(panel.errors).toMatchObject([{ code: 'NOT_ALLOWED' }]);
  expect([panel.ids(), getWindowState(panel.getState(), MAIN)]).toEqual([[], undefined]);
  expect([getSyncStatus(panel.getState()), getListOfAllWindows(desk.getState())]).toEqual([
    'stale',
    ['desk'],
  ]);

  panel.dispatch(theme.actions.set('chosen while refused'));
  change(false);
  await network.settle();
  expect(panel.errors).toHaveLength(1);
  change(writing);
  await network.settle();
  expect([panel.ids(), getWindowState(panel.getState(), MAIN).chats.ids]).toEqual([
    ['own'],
    ['own'],
  ]);
  expect([main.getState().theme, panel.getState().theme]).toEqual(['light', 'light']);
});

test.each([false, {}])(
  'what a page wrote while its first answer was %j is undone',
  async (first) => {
    const { network, main, panel, connection, change } = await startWithPanel(first);
    const box = createSharedStore('main', { name: 'box', connection: network.main });
    const copy = createSharedStore('initial', { name: 'box', connection });
    await network.settle();
    panel.dispatch(theme.actions.set('too early'));
    copy.setState(() => 'too early');
    await network.settle();
    change(true);
    await network.settle();
    expect([main.getState().theme, panel.getState().theme]).toEqual(['light', 'light']);
    expect([box.getState(), copy.getState()]).toEqual(['main', 'main']);
    expect(panel.errors.at(-1).message).toContain('undone');
  },
);

test('a page that started up with other permissions than it joins with gets its view', async () => {
  let answer = reading('own');
  const network = startNetwork({ authorize: () => answerFor(answer) });
  chatStore(network.main).dispatch(
    chats.actions.added([
      { id: 'own', title: 'a' },
      { id: 'other', title: 'b' },
    ]),
  );
  await network.settle();
  const panel = chatStore(network.connect('panel'), { immediate: true });
  answer = true;
  await network.settle();
  expect(panel.ids()).toEqual(['own', 'other']);
});

describe('a page that does not cooperate', () => {
  async function start() {
    let answer = { read: { theme: true }, calls: ['send'] };
    const network = startNetwork({ authorize: () => answerFor(answer) });
    const main = chatStore(network.main);
    const send = jest.fn();
    serve({ send }, { connection: network.main });
    const page = rawPage(network, 'panel');
    const toMain = (topic, message) =>
      page.send(envelope({ kind: 'send', topic, to: [0] }, JSON.stringify([message])));
    toMain('replica', { kind: 'open', name: 'sync', writer: 1, confirmed: 0, part: ['theme'] });
    toMain('subscription', {
      kind: 'subscribe',
      types: [],
      views: [{ serial: 1, filter: { theme: true } }],
    });
    await network.settle();
    let id = 0;
    /** What the page can do now. */
    async function probe() {
      const [calls, value] = [send.mock.calls.length, `value ${++id}`];
      main.dispatch(theme.actions.set(value));
      toMain('call', { kind: 'call', id, method: 'send', args: [] });
      await network.settle();
      const messages = page.received('deliver').flatMap((each) => each.messages);
      return {
        reads: JSON.stringify(messages).includes(value),
        calls: send.mock.calls.length > calls,
      };
    }
    return { network, page, probe, setAnswer: (next) => (answer = next) };
  }

  test.each([{}, false])('loses its permissions when the answer becomes %j', async (answer) => {
    const { network, probe, setAnswer } = await start();
    expect(await probe()).toEqual({ reads: true, calls: true });
    setAnswer(answer);
    network.reauthorize();
    expect(await probe()).toEqual({ reads: false, calls: false });
  });

  test('keeps nothing by being taken for a page that has left', async () => {
    const { network, probe, setAnswer } = await start();
    // A second page load in the same window replaces the first, which goes on running.
    const { port } = network.router.find('panel');
    network.router.open({ ...port, send() {} }).receive(envelope({ kind: 'hello', attempt: 1 }));
    network.reauthorize();
    expect(await probe()).toEqual({ reads: false, calls: true });
    setAnswer({});
    network.reauthorize('panel');
    expect(await probe()).toEqual({ reads: false, calls: false });
  });
});

test('a page that is refused at first is not asked about once it has closed', async () => {
  const authorize = jest.fn(() => false);
  const network = startNetwork({ authorize });
  const transport = network.transport();
  connect({ transport, onError() {} });
  await network.settle();
  network.close(transport);
  network.reauthorize();
  expect(authorize).toHaveBeenCalledTimes(1);
});

describe('a window that is renamed', () => {
  /** Main names the window, as `nameWindow` does, so the page asks for no name. */
  function openNamed(network, first) {
    let [name, receive] = [first];
    const session = network.router.open({
      place: {},
      send: (frame) => void Promise.resolve().then(() => receive(frame)),
      defaultName: () => name,
      admit() {},
    });
    const transport = { send: session.receive, listen: (listener) => (receive = listener) };
    const rename = (next) => ((name = next), session.rename());
    return { ...chatStore(connect({ transport })), rename };
  }

  test('still answers a sendAction, and gets the actions of the next window with its old name', async () => {
    const network = startNetwork();
    chatStore(network.main);
    const first = openNamed(network, 'spare');
    await network.settle();
    const sent = sendAction({ type: 'JOB' }, 'spare', { connection: network.main });
    network.main.flush();
    first.rename('doc');
    await sent;
    const second = openNamed(network, 'spare');
    await network.settle();
    second.dispatch(theme.actions.set('dark'));
    await network.settle();
    expect(first.seen(theme.actions.set.type)).toHaveLength(1);
  });
});

test('a sendAction resolves even if its target is hidden from the sender by then', async () => {
  const { network, connection, change } = await startWithPanel({ ...reading(), peers: ['desk'] });
  const resume = network.pause('desk');
  const sent = sendAction({ type: 'A' }, 'desk', { connection });
  await network.settle();
  change(reading());
  resume();
  await expect(sent).resolves.toBeUndefined();
});

test('a refused window learns which of its actions may be lost', async () => {
  const { network, panel, change } = await startWithPanel({
    ...reading('own'),
    dispatch: () => true,
  });
  panel.dispatch(retitle('own', 'unsure'));
  change(false);
  await network.settle();
  expect(panel.errors[1]).toMatchObject({
    delivered: 'unknown',
    actions: [retitle('own', 'unsure')],
  });
});
