import { connect } from 'electron-redux-comm';
import { setSyncFilter } from 'electron-redux-comm/actions';
import { entitiesWhere, onlyEntities } from 'electron-redux-comm/filter';
import { liveQuery } from 'electron-redux-comm/table';
import { tappedTransport } from '../support/chats';
import {
  added,
  message,
  messages,
  messageStore,
  NO_ROWS,
  removed,
  rowsIn,
  shownIds,
  updated,
} from '../support/messages';
import { startNetwork, watchConsole } from '../support/network';
import { answerFor } from '../support/restricted';

const logged = watchConsole();
afterEach(() => expect(logged).toEqual([]));

const NEWEST = { orderBy: { sentAt: 'desc' }, limit: 3 };

async function start({ kind, rows = messages(12), permissions = true, ...window } = {}) {
  const network = startNetwork({
    authorize: ({ windowName }) => windowName !== 'list' || answerFor(permissions),
  });
  const main = messageStore(network.main, { kind });
  main.dispatch(added(rows));
  const frames = [];
  const connection = connect({ transport: tappedTransport(network, frames), windowName: 'list' });
  const list = messageStore(connection, { kind, stateFilter: NO_ROWS, ...window });
  await network.settle();
  async function open(options, path = 'messages') {
    const query = liveQuery(list, path, options);
    await network.settle();
    return query;
  }
  async function permit(next) {
    permissions = next;
    network.reauthorize('list');
    await network.settle();
  }
  return { network, main, list, frames, open, permit };
}

describe.each(['table', 'adapter'])('on a %s', (kind) => {
  test('a window holds the rows of its filter and of its queries, and nothing else', async () => {
    const { network, list } = await start({ kind, stateFilter: { messages: onlyEntities([1]) } });
    const newest = liveQuery(list, 'messages', NEWEST);
    const [one, none] = [10, 99].map((id) => liveQuery(list, 'messages', { where: { id } }));
    expect(none.getResult()).toEqual({ rows: [], total: 0, status: 'loading' });
    await Promise.all([newest.ready, one.ready, none.ready]);
    expect(newest.getResult()).toEqual({
      rows: [11, 10, 9].map((id) => message(id)),
      total: 12,
      status: 'live',
    });
    expect(none.getResult()).toEqual({ rows: [], total: 0, status: 'live' });
    expect(list.held()).toEqual([1, 9, 10, 11]);
    expect(list.getState().messages.ids).toEqual(kind === 'table' ? undefined : [1, 9, 10, 11]);

    const before = one.getResult();
    newest.stop();
    await network.settle();
    expect(list.held()).toEqual([1, 10]);
    expect(one.getResult()).toBe(before);
    one.stop();
    none.stop();
    await network.settle();
    expect([list.held(), list.errors]).toEqual([[1], []]);
  });

  test('a pending write shows at once in its sorted place, and main fills the gap', async () => {
    const { network, list, open } = await start({ kind });
    const query = await open({ ...NEWEST, where: { chat: 'c0' } });
    async function expectAfter(action, [atOnce, total], confirmed) {
      list.dispatch(action);
      expect([shownIds(query), query.getResult().total]).toEqual([atOnce, total]);
      await network.settle();
      expect([shownIds(query), query.getResult().total]).toEqual([confirmed, total]);
    }
    await expectAfter(added([message(30, { sentAt: 65 })]), [[9, 30, 6], 5], [9, 30, 6]);
    await expectAfter(added([message(33, { sentAt: 1 })]), [[9, 30, 6], 6], [9, 30, 6]);
    await expectAfter(updated(6, { sentAt: 1000 }), [[6, 9, 30], 6], [6, 9, 30]);
    await expectAfter(updated(9, { chat: 'c1' }), [[6, 30], 5], [6, 30, 3]);
    await expectAfter(removed([6]), [[30, 3], 4], [30, 3, 33]);
    await expectAfter(updated(30, { sentAt: -1 }), [[3, 33, 30], 4], [3, 33, 0]);
  });

  test('a row has the fields of everything that selects it', async () => {
    const { network, list, open } = await start({
      kind,
      stateFilter: { messages: entitiesWhere({}, { fields: ['id', 'chat'] }) },
    });
    const [texts, whole] = [
      await open({ where: { id: [1, 2] }, fields: ['text'] }),
      await open({ where: { id: 2 } }),
    ];
    const row = (id) => rowsIn(list.getState().messages)[id];
    expect([0, 1, 2].map(row)).toEqual([
      { id: 0, chat: 'c0' },
      { id: 1, chat: 'c1', text: 'text 1' },
      message(2),
    ]);
    whole.stop();
    await network.settle();
    expect(row(2)).toEqual({ id: 2, chat: 'c2', text: 'text 2' });
    texts.stop();
    await network.settle();
    expect(row(2)).toEqual({ id: 2, chat: 'c2' });
  });
});

test('a query sorts and searches by fields that the window does not hold', async () => {
  const { list, open, frames } = await start();
  const query = await open({
    where: { text: { contains: 'T 1' } },
    orderBy: { sentAt: 'desc' },
    fields: ['chat'],
  });
  expect(query.getResult().rows).toEqual([11, 10, 1].map((id) => ({ id, chat: message(id).chat })));
  expect(frames.join()).not.toContain('text 1');
  list.dispatch(updated(10, { chat: 'other' }));
  list.dispatch(added([message(100, { sentAt: 105 })]));
  expect(shownIds(query)).toEqual([11, 100, 10, 1]);
});

test('a later page is not disturbed by the rows of the first', async () => {
  const { network, main, open } = await start();
  const [first, second] = [await open(NEWEST), await open({ ...NEWEST, offset: 3 })];
  main.dispatch(added([message(50)]));
  await network.settle();
  expect([shownIds(first), shownIds(second), second.getResult().offset]).toEqual([
    [50, 11, 10],
    [9, 8, 7],
    3,
  ]);
});

test('unchanged rows keep their identity, and an unrelated change reaches neither listener nor window', async () => {
  const { network, main, list, open, frames } = await start();
  const query = await open(NEWEST);
  const [before, listener] = [query.getResult(), jest.fn()];
  query.subscribe(listener);
  frames.length = 0;
  main.dispatch(updated(0, { text: 'far away' }));
  await network.settle();
  expect(frames).toEqual([]);
  expect(query.getResult()).toBe(before);

  list.dispatch(updated(10, { text: 'typed' }));
  await network.settle();
  expect(listener).toHaveBeenCalledTimes(1);
  expect(query.getResult().rows.map((row, at) => row === before.rows[at])).toEqual([
    true,
    false,
    true,
  ]);
  expect(query.getResult().rows[1]).toBe(list.getState().messages.entities.get('10'));
});

test('a change of the total alone reaches the listener', async () => {
  const { network, main, open } = await start();
  const query = await open(NEWEST);
  const totals = [];
  query.subscribe(() => totals.push(query.getResult().total));
  main.dispatch(removed([0]));
  await network.settle();
  expect(totals).toEqual([11]);
});

test('a refused write leaves the rows again', async () => {
  const { network, list, open } = await start({ permissions: { read: { messages: true } } });
  const query = await open(NEWEST);
  list.dispatch(added([message(50)]));
  expect(shownIds(query)).toEqual([50, 11, 10]);
  await network.settle();
  expect([shownIds(query), query.getResult().total]).toEqual([[11, 10, 9], 12]);
});

test('in main, and in a window with the whole slice, a query sends nothing', async () => {
  const { network, main, list, frames, open } = await start({ stateFilter: undefined });
  frames.length = 0;
  const queries = [liveQuery(main, 'messages', NEWEST), await open(NEWEST)];
  expect([frames, queries.map(shownIds)]).toEqual([
    [],
    [
      [11, 10, 9],
      [11, 10, 9],
    ],
  ]);
  list.dispatch(removed([11]));
  expect(shownIds(queries[1])).toEqual([10, 9, 8]);
  await network.settle();
  expect(shownIds(queries[0])).toEqual([10, 9, 8]);
});

test('a query follows its window from the whole slice to a part, and back', async () => {
  const { network, list, open } = await start({ stateFilter: undefined });
  const query = await open(NEWEST);
  const totals = new Set();
  query.subscribe(() => totals.add(query.getResult().total));
  for (const [filter, held] of [
    [NO_ROWS, 3],
    [{ messages: false }, 3],
    [{}, 12],
  ]) {
    list.dispatch(setSyncFilter(filter));
    await network.settle();
    expect([shownIds(query), list.held().length]).toEqual([[11, 10, 9], held]);
  }
  expect([...totals]).toEqual([12]);
});

test('a query is stale while main has no store, and then follows the new store', async () => {
  const { network, main, open } = await start();
  const query = await open(NEWEST);
  main.disconnect();
  await network.settle();
  expect([query.getResult().status, shownIds(query)]).toEqual(['stale', [11, 10, 9]]);
  messageStore(network.main).dispatch(added(messages(2)));
  await network.settle();
  expect([query.getResult().status, shownIds(query)]).toEqual(['live', [1, 0]]);
});

test('ready rejects if the query is stopped, or the store disconnects, before main has answered', async () => {
  const { list } = await start();
  const [stopped, left] = [liveQuery(list, 'messages', NEWEST), liveQuery(list, 'messages')];
  stopped.stop();
  list.disconnect();
  for (const { ready } of [stopped, left])
    await expect(ready).rejects.toMatchObject({ code: 'ABORTED' });
});

test('main answers a write while it builds an index, and the query when it has', async () => {
  const { list } = await start({ rows: messages(20_000) });
  const query = liveQuery(list, 'messages', NEWEST);
  await Promise.resolve();
  list.dispatch(updated(3, { sentAt: 1e9 }));
  await list.settled();
  expect(query.getResult().status).toBe('loading');
  await query.ready;
  expect(shownIds(query)).toEqual([3, 19_999, 19_998]);
});

test("a window's large write stays on the page while main's index catches up with it", async () => {
  const { network, list, open } = await start({ rows: messages(3000) });
  const query = await open(NEWEST);
  const shown = new Set();
  query.subscribe(() => shown.add(`${shownIds(query)} of ${query.getResult().total}`));
  list.dispatch(added(messages(6000).slice(3000)));
  await list.settled();
  expect(query.getResult().status).toBe('loading');
  await network.settle();
  expect([[...shown], query.getResult().status]).toEqual([['5999,5998,5997 of 6000'], 'live']);
});

test('a query on a table that does not exist yet is no error, even if the filter leaves out its slice', async () => {
  const { list, open } = await start({ stateFilter: { messages: false } });
  const query = await open({}, 'messages.documents.a');
  expect([query.getResult(), list.errors]).toEqual([{ rows: [], total: 0, status: 'live' }, []]);
});

test('a row that cannot be sent makes its page stale until it is mended', async () => {
  const { network, main, open } = await start();
  const query = await open(NEWEST);
  main.dispatch({ ...updated(11, { sentAt: 95, text: () => {} }), meta: { scope: 'local' } });
  await network.settle();
  expect([query.getResult().status, shownIds(query)]).toEqual(['stale', [11, 10, 9]]);
  main.dispatch(updated(11, { text: 'mended' }));
  await network.settle();
  expect([query.getResult().status, shownIds(query)]).toEqual(['live', [10, 11, 9]]);
  expect(String(logged.splice(0))).toContain('non-serializable value was detected in an action');
});

test("a listener that throws does not keep another query's listener from its change", async () => {
  const { network, main, list, open } = await start();
  const [first, second, listener] = [await open(NEWEST), await open({}), jest.fn()];
  first.subscribe(() => JSON.parse('{'));
  second.subscribe(listener);
  main.dispatch(removed([11]));
  await network.settle();
  expect([listener.mock.calls.length, list.errors.map(({ code }) => code)]).toEqual([
    1,
    ['DISPATCH_FAILED'],
  ]);
});

describe('in a restricted window', () => {
  const readingChat = (chat, options) => ({ read: { messages: entitiesWhere({ chat }, options) } });

  test('a hidden row or field has no effect on the rows, their order or the total', async () => {
    const { network, main, open, frames } = await start({
      permissions: readingChat('c1', { fields: ['id', 'chat'] }),
    });
    const [byTime, byText, hidden] = [
      await open(NEWEST),
      await open({ where: { text: 'text 4' } }),
      await open({ where: { id: 3 } }),
    ];
    expect([shownIds(byTime), byTime.getResult().total]).toEqual([[1, 4, 7], 4]);
    expect([byText.getResult().total, hidden.getResult().total]).toEqual([0, 0]);
    frames.length = 0;
    main.dispatch(added([message(30)]));
    main.dispatch(updated(10, { sentAt: 0, text: 'text 4' }));
    await network.settle();
    expect(frames).toEqual([]);
  });

  test('the rows follow a change of permissions', async () => {
    const { list, open, permit } = await start({ permissions: readingChat('c1') });
    const query = await open(NEWEST);
    await permit(readingChat('c2'));
    expect([shownIds(query), list.held()]).toEqual([
      [11, 8, 5],
      [5, 8, 11],
    ]);
    await permit({});
    expect(query.getResult()).toMatchObject({
      rows: [],
      status: 'stale',
      error: { code: 'NOT_ALLOWED' },
    });
    await permit(true);
    expect(query.getResult()).toEqual({
      rows: [11, 10, 9].map((id) => message(id)),
      total: 12,
      status: 'live',
    });
    await permit(false);
    expect([query.getResult().rows, query.getResult().status, list.held()]).toEqual([
      [],
      'stale',
      [],
    ]);
  });

  test.each([
    ['8 indexes', 8, (n) => ({ where: { text: { not: n } }, limit: 1 }), 12],
    ['100 queries', 100, (n) => ({ offset: n, limit: 1 }), 12],
    ['more rows', 2, (n) => ({ offset: n }), 8000],
  ])(
    'a query over the limit of %s fails alone, and starts when another stops',
    async (limit, allowed, optionsOf, count) => {
      const { network, main, list } = await start({
        rows: messages(count),
        permissions: { read: { messages: true } },
      });
      const queries = Array.from({ length: allowed + 1 }, (_, n) =>
        liveQuery(list, 'messages', optionsOf(n)),
      );
      await expect(queries.at(-1).ready).rejects.toMatchObject({
        code: 'LIMIT_EXCEEDED',
        message: expect.stringContaining(limit),
      });
      await network.settle();
      expect(queries.filter((query) => query.getResult().status === 'live')).toHaveLength(allowed);
      expect([list.errors.length, main.errors]).toEqual([1, []]);
      queries[0].stop();
      await network.settle();
      expect(queries.at(-1).getResult().status).toBe('live');
    },
  );
});

test('a store runs at most 1,000 different queries', async () => {
  const { network, list } = await start();
  const queries = Array.from({ length: 1001 }, (_, id) =>
    liveQuery(list, 'messages', { where: { id } }),
  );
  await network.settle();
  expect(queries.slice(-2).map((query) => query.getResult().error?.code)).toEqual([
    undefined,
    'LIMIT_EXCEEDED',
  ]);
  expect(list.held()).toHaveLength(12);
});
