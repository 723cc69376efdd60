/** What a restricted page can cost main, and what it can learn from an error. */
import {
  COMM_ERROR,
  connect,
  ELECTRON_PROCESS_NAME as MAIN,
  getSubscriptionStatus,
  getSyncStatus,
  getWindowState,
  makeGlobalAction,
  registerType,
  sendAction,
  subscribeToWindowState,
} from 'electron-redux-comm';
import { setSyncFilter } from 'electron-redux-comm/actions';
import { onlyEntities } from 'electron-redux-comm/filter';
import { remote, serve } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { allowOnly } from 'electron-redux-comm/testing';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { chats, chatStore, tappedTransport, theme } from '../support/chats';
import { useWorkCounter } from '../support/count-work';
import { startNetwork, watchConsole } from '../support/network';
import { repeating, tag } from '../support/page-frames';
import { startWithPanel } from '../support/restricted';
import { envelope, rawPage } from '../support/wire';

const logged = watchConsole();
afterEach(() => expect(logged).toEqual([]));

const MiB = 2 ** 20;
const range = (length, make) => Array.from({ length }, (_, index) => make(index));
const ROWS = range(1000, (id) => ({ id, text: 'x'.repeat(1000) }));
const OPEN = { kind: 'open', name: 'sync', writer: 1, confirmed: 0, part: ['rows'] };

/** Main has a megabyte of `rows`. The page bypasses the library, and never acknowledges a message. */
async function startWithRawPage(permissions, mainOptions) {
  const network = startNetwork({ authorize: () => allowOnly(permissions) });
  const main = network.openMain({
    state: { rows: ROWS },
    sync: { slices: ['rows'] },
    ...mainOptions,
  });
  const page = rawPage(network, 'page');
  await network.settle();
  main.actions.length = 0;
  const messagesOf = (kind) =>
    page
      .received('deliver')
      .flatMap(({ messages }) => messages.filter((each) => each.kind === kind));
  return { network, main, page, messagesOf };
}

describe('a value that repeats by reference', () => {
  const permissions = { read: { rows: true }, dispatch: () => true };
  const asAction = (payload) => ({ type: 'SET', slice: 'rows', value: payload });

  test.each([
    ['an object', repeating(22, [0], asAction)],
    [
      'a long string',
      tag('parts', 'x'.repeat(10_000), asAction(range(1000, () => tag('part', 0)))),
    ],
    [
      'a long key',
      tag('parts', { ['x'.repeat(10_000)]: 0 }, asAction(range(1000, () => tag('part', 0)))),
    ],
    ['a part that nothing uses', repeating(22, [0], () => asAction(0))],
  ])('is refused in a permitted action: %s', async (_, change) => {
    const { network, main, page, messagesOf } = await startWithRawPage({
      ...permissions,
      read: {},
    });
    page.post('replica', MAIN, OPEN, { kind: 'write', name: 'sync', seq: 1, change });
    await network.settle();
    expect(main.actions).toEqual([]);
    expect(messagesOf('refused')).toMatchObject([{ error: { code: 'LIMIT_EXCEEDED' } }]);
  });

  test('cannot double a shared store at each write', async () => {
    const { network, page, messagesOf } = await startWithRawPage({ shared: { box: 'write' } });
    const box = createSharedStore({ a: 'x' }, { name: 'box', connection: network.main });
    const name = 'shared:box';
    page.post('replica', MAIN, { kind: 'open', name, writer: 1, confirmed: 0 });
    await network.settle();
    const [{ revision: base }] = messagesOf('snapshot');
    const change = { patch: [1, null, 'a', [7, []], 'b', [7, []]], base, line: 0 };
    page.post(
      'replica',
      MAIN,
      ...range(20, (at) => ({ kind: 'write', name, seq: at + 1, change })),
    );
    await network.settle();
    expect(JSON.stringify(box.getState()).length).toBeLessThan(1000);
    expect(messagesOf('refused')).toMatchObject([{ error: { code: 'LIMIT_EXCEEDED' } }]);
  });

  test('is written in full by the library, so that a real window loses nothing', async () => {
    const network = startNetwork({ authorize: () => allowOnly({ shared: { box: 'write' } }) });
    const row = { text: 'x'.repeat(2000) };
    const box = createSharedStore({ rows: ROWS }, { name: 'box', connection: network.main });
    const subscribeTo = [{ windowName: 'panel', stateFilter: { Undo: true }, merge: false }];
    const main = network.openMain({ subscribeTo });
    const panel = network.open('panel', { state: { Undo: { past: [], present: ROWS } } });
    const copy = createSharedStore({}, { name: 'box', connection: panel.connection });
    await network.settle();
    copy.setState((state) => void (state.backup = state.rows));
    copy.setState((state) => void (state.many = range(100, () => row)));
    copy.setState((state) => void (state.pair = [{ ...row }].flatMap((one) => [one, one])));
    panel.set('Undo', ({ present }) => ({ past: range(20, () => present), present }));
    await network.settle();
    expect([main.errors, panel.errors]).toEqual([[], []]);
    expect(box.getState()).toEqual(copy.getState());
    expect(box.getState().backup).toHaveLength(ROWS.length);
    expect(box.getState().pair[0]).toBe(box.getState().pair[1]);
    expect(getWindowState(main.getState(), 'panel').Undo.past).toHaveLength(20);
  });
});

test.each([
  ['a long bigint', tag('bigint', '9'.repeat(100_000))],
  ['a RegExp that is slow to parse', tag('RegExp', '\\p{RGI_Emoji}', 'v')],
  [
    'keys with one hash',
    tag('Set', ...range(256, (n) => range(8, (bit) => ((n >> bit) & 1 ? 'Aa' : 'BB')).join(''))),
  ],
])('%s is refused in a permitted call', async (_, value) => {
  const { network, page, messagesOf } = await startWithRawPage({ calls: ['take'] });
  serve({ take() {} }, { connection: network.main });
  page.post('call', MAIN, { kind: 'call', id: 1, method: 'take', args: [value] });
  await network.settle();
  expect(messagesOf('failure')).toMatchObject([{ error: { code: 'LIMIT_EXCEEDED' } }]);
});

describe('asking for the same state many times', () => {
  const countWork = useWorkCounter();
  const filterWrite = (at) => ({
    kind: 'write',
    name: 'sync',
    seq: at + 1,
    change: {
      type: '@@electron-redux-comm/SET_SYNC_FILTER',
      payload: `{"rows":[0,${at % 2 ? 2000 : 1}]}`,
    },
  });
  const toMain = (topic, ...messages) =>
    envelope({ kind: 'send', topic, to: [0] }, JSON.stringify(messages));
  const subscribe = (count, filterOf) =>
    toMain('subscription', {
      kind: 'subscribe',
      types: [],
      views: range(count, (serial) => ({ serial, filter: filterOf(serial) })),
    });

  test.each([
    ['opens', (count) => toMain('replica', ...range(count, () => OPEN))],
    [
      'filters',
      (count) =>
        toMain('replica', OPEN) + range(count, (at) => toMain('replica', filterWrite(at))).join(''),
    ],
    ['equal subscriptions', (count) => subscribe(count, () => ({ rows: true }))],
    [
      'distinct subscriptions',
      (count) => subscribe(count, (serial) => ({ rows: [0, 2000 + serial] })),
    ],
  ])('costs about the same for ten times as many %s', async (_, frameOf) => {
    const works = [];
    for (const count of [100, 1000]) {
      const { network, page } = await startWithRawPage({ read: { rows: true } });
      works.push(await countWork(() => (page.send(frameOf(count)), network.settle())));
    }
    expect(works[1] / works[0]).toBeLessThan(1.5);
  });

  describe('in one request for each tick', () => {
    test.each([
      ['opens', (at) => toMain('replica', { ...OPEN, writer: at + 1 })],
      ['start-ups', () => `?${JSON.stringify({ state: OPEN })}`],
      ['subscriptions', (at) => subscribe(1 + (at % 2), () => ({ rows: true }))],
      ['filters', (at) => toMain('replica', ...(at ? [] : [OPEN]), filterWrite(at))],
    ])('is limited by messagesPerSecond: %s', async (_, frameOf) => {
      const limits = { messagesPerSecond: 1000 };
      const { network, page } = await startWithRawPage({ read: { rows: true }, limits });
      const ask = async (at) => {
        const before = network.router.retained().backlog;
        const reply = page.send(frameOf(at)) ?? '';
        await network.settle();
        return reply.length + network.router.retained().backlog - before;
      };
      let sent = 0;
      for (let at = 0; at < 200; at++) sent += await ask(at);
      expect(sent).toBeGreaterThan(16 * MiB);
      expect(sent).toBeLessThan(32 * MiB);

      await jest.advanceTimersByTimeAsync(1000);
      expect((await ask(200)) + (await ask(201))).toBeGreaterThan(1_000_000);
    });
  });

  describe('with deeply nested selectors', () => {
    const ids = range(20_000, String);
    const table = { ids, entities: Object.fromEntries(ids.map((id) => [id, { id }])) };
    const nest = (depth) => (depth ? ['entities', nest(depth - 1), 'id'] : ['ids']);
    const filterOf = (depth, at) => ({ rows: { entities: ['entities', nest(depth), `no ${at}`] } });
    const start = (limits) =>
      startWithRawPage({ read: { rows: true }, limits }, { state: { rows: table } });

    test('ends all but a few subscriptions', async () => {
      const { network, page, messagesOf } = await start();
      page.send(subscribe(20, (serial) => filterOf(2, serial)));
      await network.settle();
      const ended = messagesOf('stalled');
      expect(ended.length).toBeGreaterThanOrEqual(16);
      expect(ended.length).toBeLessThan(20);
      expect(ended[0].error.code).toBe('LIMIT_EXCEEDED');
    });

    test.each([
      ['open', (filter) => toMain('replica', { ...OPEN, filter })],
      ['start-up', (filter) => `?${JSON.stringify({ state: { ...OPEN, filter } })}`],
      ['subscription', (filter) => subscribe(1, () => JSON.parse(filter))],
    ])('counts a refused %s against messagesPerSecond', async (_, frameOf) => {
      const { network, page } = await start({ messagesPerSecond: 1000 });
      for (let at = 0; at < 2; at++) {
        page.send(subscribe(0));
        page.send(frameOf(JSON.stringify(filterOf(55, at))));
        await network.settle();
      }
      page.post('action', MAIN, { type: 'A' });
      await network.settle();
      expect(page.received('returned').at(-1).error.message).toContain('too much state');
    });
  });

  test('is also limited if the state grows after the subscriptions were made', async () => {
    const { network, main, page } = await startWithRawPage(
      { read: { rows: true } },
      { state: { rows: [] } },
    );
    page.send(subscribe(1000, (serial) => ({ rows: [0, 2000 + serial] })));
    await network.settle();
    main.set('rows', ROWS);
    await network.settle();
    expect(network.router.retained().backlog).toBeLessThan(32 * MiB);
  });

  test('sends no snapshot for a subscription that it refuses, and names the limit', async () => {
    const { network } = await startWithRawPage({ read: { rows: true } });
    const panel = network.open('panel');
    const ids = range(30, String);
    for (const id of ids) {
      panel.dispatch(subscribeToWindowState(MAIN, { rows: true }, { id, merge: false }));
      await network.settle();
    }
    const live = ids.filter((id) => getSubscriptionStatus(panel.getState(), MAIN, id) === 'live');
    expect(live).toEqual(range(24, String));
    expect(ids.filter((id) => getWindowState(panel.getState(), MAIN, id))).toEqual(live);
    expect(panel.errors.map(({ message }) => message)).toEqual(
      range(6, () => expect.stringContaining('16 MiB')),
    );
  });

  test('does not limit many subscriptions to different rows', async () => {
    const network = startNetwork({ authorize: () => allowOnly({ read: { chats: true } }) });
    network.openMain({ state: { chats: { ids: range(1000, Number), entities: { ...ROWS } } } });
    const panel = network.open('panel');
    for (let id = 0; id < 1000; id++) {
      panel.dispatch(
        subscribeToWindowState(
          MAIN,
          { chats: onlyEntities([id]) },
          { id: `row ${id}`, merge: false },
        ),
      );
    }
    await network.settle();
    expect(panel.errors).toEqual([]);
    expect(getWindowState(panel.getState(), MAIN, 'row 999').chats.ids).toEqual([999]);
  });
});

describe('main keeps nothing of', () => {
  setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc');
  // An object key is freed in a later collection than the object.
  const heapUsed = () => (gc(), gc(), gc(), process.memoryUsage().heapUsed);
  const large = (at) => at + 'x'.repeat(MiB);
  const after = [['sync', 1, 99]];

  test.each(
    [
      [
        'filters',
        'subscription',
        (at) => ({
          kind: 'subscribe',
          types: [],
          ended: [],
          views: [{ serial: at, filter: { rows: { [large(at)]: true } } }],
        }),
      ],
      [
        'action types',
        'subscription',
        (at) => ({ kind: 'subscribe', types: range(20, () => large(at)), views: [] }),
        2,
      ],
      ['slices', 'replica', (at) => ({ ...OPEN, part: range(20, (n) => large(at + n)) }), 2],
      ['shared stores', 'replica', (at) => ({ ...OPEN, name: `shared:${large(at)}` })],
      ['actions', 'action', (at) => ({ type: 'PUT', payload: large(at) })],
      ['calls', 'call', (at) => ({ kind: 'call', id: at, method: 'put', args: [large(at)] })],
    ].map(([what, topic, messageOf, count = 40]) => [what, topic, messageOf, count]),
  )('denied %s', async (_, topic, messageOf, count) => {
    const { network, page } = await startWithRawPage({});
    serve({}, { connection: network.main });
    page.post('replica', MAIN, OPEN);
    const header = { kind: 'send', topic, to: [topic === 'action' ? MAIN : 0], after };
    const before = heapUsed();
    for (let at = 0; at < count; at++) {
      page.send(envelope(header, JSON.stringify([messageOf(at)])));
      await network.settle();
    }
    // V8 keeps the last text that a regular expression ran on.
    /./.test('x');
    expect(heapUsed() - before).toBeLessThan(10 * MiB);
  });
});

test('a message for a thousand windows that it may not reach comes back a few times', async () => {
  const { network, page } = await startWithRawPage({});
  page.send(envelope({ kind: 'send', topic: 'action', to: range(1000, String) }, '[{"type":"A"}]'));
  await network.settle();
  const errors = page.received('returned').map(({ error }) => error.message);
  expect(errors).toHaveLength(9);
  expect(errors[0]).toContain('or 991 more of the targets');
});

describe('limits', () => {
  const ALL = {
    read: { theme: true, chats: true },
    dispatch: () => true,
    calls: ['echo'],
    shared: { box: 'write' },
  };
  const tooMuch = (limit) => ({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining(limit) });
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  test('messageBytes limits what one window sends, and not what it gets', async () => {
    const { network, main, desk, panel, connection } = await startWithPanel({
      ...ALL,
      limits: { messageBytes: 1000 },
    });
    const long = 'x'.repeat(2000);
    serve({ echo: (text) => text + long }, { connection: network.main });
    const api = remote(MAIN, { connection });
    await expect(api.echo(long)).rejects.toMatchObject(tooMuch('1000 (messageBytes)'));
    await expect(api.echo('')).resolves.toBe(long);
    panel.dispatch(theme.actions.set(`own ${long}`));
    await network.settle();
    expect([main.getState().theme, panel.getState().theme]).toEqual(['light', 'light']);
    desk.dispatch(theme.actions.set(long));
    await network.settle();
    expect([panel.getState().theme, panel.errors]).toMatchObject([long, [tooMuch('messageBytes')]]);
  });

  test('messageBytes lets conflicting writes through in several messages', async () => {
    const { network, connection, panel } = await startWithPanel({
      ...ALL,
      limits: { messageBytes: 1000 },
    });
    const box = createSharedStore([], { name: 'box', connection: network.main });
    const copy = createSharedStore([], { name: 'box', connection });
    await network.settle();
    for (let n = 0; n < 100; n++) copy.setState((list) => void list.push(n));
    box.setState((list) => void list.push('main'));
    await network.settle();
    expect([box.getState(), panel.errors]).toEqual([['main', ...range(100, Number)], []]);
  });

  test.each([140, 1000])('a call fails if its error is over messageBytes of %i', async (size) => {
    const { network, connection } = await startWithPanel({ limits: { messageBytes: size } });
    serve({ fail: () => Promise.reject(new Error('x'.repeat(2000))) }, { connection });
    await network.settle();
    await expect(remote('panel', { connection: network.main }).fail()).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
  });

  test('hold for a page that bypasses the library, before its messages are parsed', async () => {
    const limits = { messageBytes: 200, messagesPerSecond: 3 };
    const { network, main, page, messagesOf } = await startWithRawPage({ ...ALL, limits });
    const echo = jest.fn();
    serve({ echo }, { connection: network.main });
    const call = (id, ...args) => JSON.stringify({ kind: 'call', id, method: 'echo', args });
    const send = (body) => page.send(envelope({ kind: 'send', topic: 'call', to: [0] }, body));
    const pending = remote('page', { connection: network.main }).ask();
    const parse = jest.spyOn(JSON, 'parse');

    // Separators inside one long message, none between short ones, and a call that poses as a reply.
    send(`[${call(1, ...range(200, () => 'huge')).replaceAll(',"huge"', ',\t"huge"')}]`);
    send(`[${range(5, (id) => call(id))}]`);
    send(`[{"kind":"cancel",${call(9).slice(1)}]`);
    send(`[${JSON.stringify({ kind: 'result', id: 1, value: 'huge'.repeat(100) })}]`);
    await expect(pending).rejects.toMatchObject(tooMuch('messageBytes'));
    await network.settle();
    expect(parse.mock.calls.filter(([text]) => text.includes('"huge","huge"'))).toEqual([]);
    parse.mockRestore();
    expect([echo.mock.calls.length, messagesOf('result').length, main.errors]).toEqual([3, 3, []]);
    expect(page.received('returned').map(({ error }) => error)).toMatchObject(
      ['messageBytes', 'messagesPerSecond', 'messagesPerSecond'].map(tooMuch),
    );
  });

  test('messagesPerSecond undoes the excess of a burst, and lets the window go on', async () => {
    const { network, main, panel, connection } = await startWithPanel({
      ...ALL,
      limits: { messagesPerSecond: 10 },
    });
    const likes = (store) => store.getState().chats.entities.own.likes;
    await jest.advanceTimersByTimeAsync(1000);
    for (let n = 0; n < 25; n++) panel.dispatch(chats.actions.liked('own'));
    await expect(sendAction({ type: 'A' }, MAIN, { connection })).rejects.toMatchObject(
      tooMuch('messagesPerSecond'),
    );
    await network.settle();
    expect([likes(main), likes(panel), getSyncStatus(panel.getState())]).toEqual([10, 10, 'live']);
    expect(panel.errors).toMatchObject(Array(15).fill(tooMuch('messagesPerSecond')));

    await jest.advanceTimersByTimeAsync(500);
    for (let n = 0; n < 25; n++) panel.dispatch(chats.actions.liked('own'));
    await network.settle();
    expect(likes(main)).toBe(15);
  });

  test('a window asks again for the state that messagesPerSecond has refused', async () => {
    const { network, main, panel, connection } = await startWithPanel({
      ...ALL,
      limits: { messagesPerSecond: 4 },
    });
    createSharedStore('main', { name: 'box', connection: network.main });
    for (let n = 0; n < 4; n++) panel.dispatch(makeGlobalAction({ type: 'A' }));
    await network.settle();
    panel.dispatch(setSyncFilter({ chats: onlyEntities(['own']) }));
    panel.dispatch(subscribeToWindowState(MAIN, { theme: true }, { merge: false }));
    const copy = createSharedStore('initial', { name: 'box', connection });
    main.dispatch(makeGlobalAction({ type: 'NOT_HELD_UP' }, 'panel'));
    await network.settle();
    const look = () => [
      panel.ids(),
      getSubscriptionStatus(panel.getState(), MAIN),
      copy.getState(),
    ];
    expect([...look(), panel.seen('NOT_HELD_UP').length]).toEqual([
      ['other', 'own'],
      'waiting',
      'initial',
      1,
    ]);
    await jest.advanceTimersByTimeAsync(1000);
    await network.settle();
    expect(look()).toEqual([['own'], 'live', 'main']);
  });

  test('messagesPerSecond is not refilled by a reload, and ends a page that keeps joining', async () => {
    const { network, page, main } = await startWithRawPage({
      ...ALL,
      limits: { messagesPerSecond: 1 },
    });
    for (let attempt = 2; attempt < 200; attempt++) {
      page.send(envelope({ kind: 'hello', attempt, name: 'page' }));
      page.post('action', MAIN, { type: 'A' });
    }
    await network.settle();
    expect([main.seen('A').length, page.received('welcome').length]).toEqual([1, 101]);
    expect(page.received('refused')[0].error).toMatchObject(tooMuch('messagesPerSecond'));
  });
});

describe("main's store", () => {
  test('is not told of a malformed message, which goes to the page and once to onError', async () => {
    const { network, main, page } = await startWithRawPage({ dispatch: () => true });
    for (let n = 0; n < 3; n++) page.post('action', MAIN, { type: 'A', payload: tag('nope') });
    await network.settle();
    expect([main.actions, page.received('error').length]).toEqual([[], 3]);
    expect(network.routerErrors).toMatchObject([{ code: 'INVALID_MESSAGE', source: 'page' }]);
  });

  test('gets back only actions that it has sent, and none of the words of the page', async () => {
    const { network, main, page } = await startWithRawPage({});
    const error = { code: 'SAVE_FAILED', message: 'forged' };
    const sendBack = (topic, ...actions) =>
      page.send(
        envelope(
          { kind: 'return', topic, to: 0, error },
          `[${actions.map((each) => JSON.stringify(each)).join(',\t')}]`,
        ),
      );
    sendBack('action', { type: 'A', payload: 'forged' });
    main.dispatch(makeGlobalAction({ type: 'A', payload: 'sent' }, 'page'));
    await network.settle();
    sendBack('subscription');
    for (let n = 0; n < 2; n++) sendBack('action', { type: 'B' }, { type: 'A', payload: 'forged' });
    await network.settle();
    expect(main.errors).toMatchObject([
      { code: 'INVALID_MESSAGE', actions: [{ type: 'A', payload: 'sent' }] },
    ]);
    expect(JSON.stringify(main.seen(COMM_ERROR))).not.toContain('forged');
  });

  test('still learns that a real window has refused its action', async () => {
    const { network } = await startWithPanel(
      { read: { theme: true, chats: true } },
      { panel: { accept: () => false } },
    );
    const sent = sendAction({ type: 'A', meta: {} }, 'panel', { connection: network.main });
    await expect(sent).rejects.toMatchObject({ code: 'NOT_ALLOWED', actions: [{ type: 'A' }] });
  });
});

describe('a restricted or refused page is not shown', () => {
  class AppError extends Error {}
  registerType('AppError', AppError);
  const hasStack = (frames) => /\\n\s+at /.test(frames.join());

  test.each([MAIN, 'desk'])('the stack traces of %s', async (target) => {
    const permissions = {
      read: { theme: true, chats: true },
      calls: ['fail', 'give'],
      peers: ['desk'],
    };
    const { network, desk, connection, frames } = await startWithPanel(permissions);
    const cause = new AggregateError(
      [new AppError('inner'), { stack: new Error().stack }],
      'middle',
    );
    const handlers = {
      fail: () => Promise.reject(Object.assign(new Error('outer', { cause }), { code: 'ENOENT' })),
      give: () => ({ error: new Error('given'), stack: ['data'] }),
    };
    serve(handlers, { connection: target === MAIN ? network.main : desk.connection });
    const api = remote(target, { connection });
    const error = await api.fail().catch((thrown) => thrown);
    expect([error.cause.code, error.cause.cause.errors[0].message]).toEqual(['ENOENT', 'inner']);
    expect(await api.give()).toMatchObject({ error: { message: 'given' }, stack: ['data'] });
    expect(hasStack(frames)).toBe(false);

    const unrestricted = [];
    const other = connect({ transport: tappedTransport(network, unrestricted) });
    await expect(remote(target, { connection: other }).fail()).rejects.toThrow('outer');
    expect(hasStack(unrestricted)).toBe(true);
  });

  test('what authorize throws', async () => {
    const network = startNetwork({ authorize: () => JSON.parse('no user in users.db') });
    const frames = [];
    const page = chatStore(connect({ transport: tappedTransport(network, frames) }), {
      immediate: true,
    });
    await network.settle();
    expect(page.errors).toMatchObject([
      { code: 'NOT_ALLOWED', message: expect.stringMatching(/authorize threw$/) },
    ]);
    expect(frames.join()).not.toContain('no user');
    expect(network.routerErrors[0].message).toContain('no user');
  });
});
