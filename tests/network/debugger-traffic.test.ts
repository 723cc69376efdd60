/** The rows that the debugger's timeline shows for each kind of traffic. */
import { makeGlobalAction } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { exportLog } from '../../debugger/model/export-rows';
import { createMatcher, DEFAULT_QUERY } from '../../debugger/model/timeline-filter';
import { lineOf, openDebuggerOn } from '../support/debugger';
import { startNetwork } from '../support/network';
import { rawPage } from '../support/wire';

let network;
let tool;
const lines = (...kinds) => tool.entries(...kinds).map(lineOf);

beforeEach(async () => {
  network = startNetwork({ limits: { holdMs: 2000 } });
  await network.settle();
  tool = openDebuggerOn(network);
});

test('a subscription’s messages are listed in order, without the debugger’s own traffic', async () => {
  const desk = network.open('desk', { state: { App: { count: 0, secret: 1 } } });
  await tool.wait();
  const stateFilter = { App: { count: true } };
  const reader = network.open('reader', {
    subscribeTo: [{ windowName: 'desk', actionTypes: ['SAVED'], stateFilter }],
  });
  await tool.wait();
  expect(lines().sort()).toEqual([
    'desk window joined',
    'desk>reader snapshot snapshot { App: { count: 0 } }',
    'desk>reader subscribe will forward ["SAVED"]',
    'reader window joined',
    'reader>desk subscribe asks for 1 action type, 1 filter',
  ]);

  tool.clear();
  desk.set('App', { count: 1 });
  desk.dispatch({ type: 'SAVED', payload: new Date(0) });
  await tool.wait();
  reader.dispatch(makeGlobalAction({ type: 'LIKED', payload: 7 }, 'desk'));
  await tool.wait();
  network.close('reader');
  await tool.wait();
  expect(lines()).toEqual([
    'desk>reader patch App.count = 1',
    'desk>reader forwarded SAVED Date 1970-01-01T00:00:00.000Z',
    'reader>desk action LIKED 7',
    'reader window left',
  ]);
  expect(tool.entries('action')[0].size).toBe('{"type":"LIKED","payload":7}'.length);
});

test('held, expired and refused actions say why, and the sender’s error is listed', async () => {
  network.open('strict', { accept: () => false });
  const sender = network.open('sender');
  await tool.wait();
  sender.dispatch(makeGlobalAction({ type: 'PING' }, ['nobody', 'strict']));
  await tool.wait(3000);

  expect(tool.entries('action').map((entry) => [lineOf(entry), entry.problem?.reason])).toEqual([
    ['sender>nobody action held PING', expect.stringContaining('no store of that name')],
    ['sender>strict action PING', undefined],
    ['sender>strict action refused PING', expect.stringMatching(/^NOT_ALLOWED: .*accept/)],
    ['sender>nobody action expired PING', expect.stringContaining('2000 ms (holdMs)')],
  ]);
  expect(lines('error')).toEqual([
    'sender error failed NOT_ALLOWED',
    'sender error failed PEER_NOT_FOUND',
  ]);
});

test('an action type that expose withholds is marked as a problem', async () => {
  network.open('desk', { expose: { actionTypes: ['SAVED'] } });
  network.open('reader', { subscribeTo: [{ windowName: 'desk', actionTypes: ['SAVED', 'PAID'] }] });
  await tool.wait();
  expect(tool.entries('subscribe').flatMap(({ problem }) => problem?.reason ?? [])).toEqual([
    'NOT_ALLOWED: expose.actionTypes leaves out PAID',
  ]);
});

test('synced slices and shared stores are shown by their actions and paths', async () => {
  const setUp = { state: { theme: 'light' }, sync: { slices: ['theme'] } };
  network.openMain(setUp);
  const [a] = ['a', 'b'].map((name) => network.open(name, setUp));
  const [, cart] = [network.main, a.connection].map((connection) =>
    createSharedStore({ total: 0, currency: 'EUR' }, { name: 'cart', connection }),
  );
  await tool.wait();
  tool.clear();

  a.set('theme', 'dark');
  cart.setState((draft) => void (draft.total = 5), 'add tea');
  await tool.wait();
  expect(lines('sync')).toEqual(
    expect.arrayContaining([
      'a>ELECTRON_PROCESS sync SET { slice: "theme", value: "dark" }',
      'ELECTRON_PROCESS>b sync SET { slice: "theme", value: "dark" }',
      'ELECTRON_PROCESS>b sync update theme = "dark"',
    ]),
  );
  expect(lines('shared')).toEqual([
    'a>ELECTRON_PROCESS shared cart: write · add tea total = 5',
    'ELECTRON_PROCESS>a shared cart: update · add tea total = 5',
  ]);
  expect(lines('other')).toEqual([]);
});

describe('a call', () => {
  const callsOf = () =>
    tool.entries('call').flatMap((entry) => (entry.call?.request === entry ? entry.call : []));
  const outcomes = () => callsOf().map(({ outcome, reason }) => [outcome, reason].join(' ').trim());
  const api = (connection, options) => remote('server', { connection, ...options });
  const ignore = () => {};

  beforeEach(async () => {
    const handlers = {
      sleep(ms) {
        this.progress(0.5);
        return new Promise((resolve) => setTimeout(resolve, ms, 'rested'));
      },
      fail() {
        throw new Error('disk full');
      },
    };
    serve(handlers, { connection: network.connect('server') });
    await tool.wait();
  });

  test('is paired with its own answer, among callers that use the same ids', async () => {
    const [a, b] = ['a', 'b'].map((name) => network.connect(name));
    await tool.wait();
    void api(a).sleep(2000);
    void api(b).sleep(500);
    await tool.wait(1000);
    expect(outcomes()).toEqual(['pending', 'ok']);

    await tool.wait(1500);
    expect(callsOf().map(({ durationMs }) => Math.floor(durationMs / 500))).toEqual([4, 1]);
    expect(lines('call').filter((line) => line.includes('>a '))).toEqual([
      'server>a call sleep() progress 0.5',
      'server>a call sleep() returned "rested"',
    ]);
  });

  test('shows how it failed', async () => {
    const connection = network.connect('a');
    network.connect('idle');
    await tool.wait();
    api(connection).fail().catch(ignore);
    api(connection, { timeoutMs: 100 }).sleep(9000).catch(ignore);
    remote('idle', { connection }).sleep().catch(ignore);
    api(connection).sleep(9000).catch(ignore);
    await tool.wait();
    network.crash('server');
    await tool.wait();

    expect(outcomes()).toEqual([
      'failed HANDLER_EXEC_ERROR: disk full',
      'cancelled',
      expect.stringMatching(/^failed METHOD_NOT_FOUND/),
      'failed PEER_GONE: server closed, reloaded or crashed',
    ]);
  });
});

test('a burst keeps the newest rows, and counts the rest', async () => {
  const [a] = ['a', 'b'].map((name) => network.open(name));
  await tool.wait();
  tool.clear();
  for (let n = 0; n < 60_000; n++) a.dispatch(makeGlobalAction({ type: 'N', payload: n }, 'b'));
  await tool.wait();

  const { entries, dropped } = tool.getState().log;
  expect([dropped, entries.length]).toEqual([10_000, 50_000]);
  expect([entries[0].summary, entries.at(-1).summary]).toEqual(['10000', '59999']);
});

test('rows are filtered by window, kind, words and problems, and saved as JSON', async () => {
  const [a, b] = ['a', 'b'].map((name) => network.open(name));
  await tool.wait();
  const payload = { padding: 'x'.repeat(500), note: 'Deep (inside)' };
  a.dispatch(makeGlobalAction({ type: 'ONE', payload }, 'b'));
  b.dispatch(makeGlobalAction({ type: 'TWO' }, 'absent'));
  await tool.wait();
  const find = (query) => tool.entries().filter(createMatcher({ ...DEFAULT_QUERY, ...query }));
  const titles = (query) => find(query).map(({ title }) => title);

  expect(titles({ window: 'a' })).toEqual(['joined', 'ONE']);
  expect(titles({ kinds: ['action'] })).toEqual(['ONE', 'TWO']);
  expect(titles({ text: ' one  (INSIDE) ' })).toEqual(['ONE']);
  expect(titles({ text: 'two inside' })).toEqual([]);
  expect(titles({ onlyProblems: true })).toEqual(['TWO']);
  expect(
    JSON.parse(exportLog({ entries: find({ kinds: ['action'] }), dropped: 3 }).join('')),
  ).toMatchObject({
    dropped: 3,
    entries: [
      { from: 'a', to: 'b', message: { type: 'ONE', payload } },
      { problem: { status: 'held' } },
    ],
  });
});

test('malformed messages get rows, and do not break the debugger', async () => {
  rawPage(network, 'sink');
  const page = rawPage(network, 'odd');
  await tool.wait();
  tool.clear();
  const bare = { '~': ['bare'] };
  const junk = [
    null,
    { type: 7, kind: 'new' },
    { '~': ['unknown'] },
    { kind: 'patch', base: bare, patch: [3, null, { '~': ['bigint', '1'] }, 2] },
    { kind: 'call', id: bare, method: 'm' },
    { kind: 'failure', id: 1, error: { code: bare } },
  ];
  for (const topic of ['action', 'subscription', 'replica', 'call'])
    for (const message of junk) page.post(topic, 'sink', message);
  const subscriptions = [{ windowName: bare }];
  page.post('inspect', 'ELECTRON_PROCESS', { kind: 'inspection', subscriptions, history: 1 });
  await tool.wait();
  page.post('action', 'sink', { type: 'AFTER' });
  await tool.wait();

  expect(lines()).toHaveLength(4 * junk.length + 1);
  expect(lines().at(-1)).toBe('odd>sink action AFTER');
  expect(tool.topology().subscriptions).toEqual([]);
});
