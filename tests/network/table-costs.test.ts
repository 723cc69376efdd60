/** The work and the bytes of tables and live queries, counted at two sizes. */
import { connect } from 'electron-redux-comm';
import { entitiesWhere } from 'electron-redux-comm/filter';
import { liveQuery } from 'electron-redux-comm/table';
import { allowOnly } from 'electron-redux-comm/testing';
import { tappedTransport } from '../support/chats';
import { useWorkCounter } from '../support/count-work';
import {
  added,
  message,
  messages,
  messageStore,
  NO_ROWS,
  removed,
  updated,
} from '../support/messages';
import { startNetwork } from '../support/network';

const countWork = useWorkCounter();

const pageOf = (chat, offset = 0) => ({
  where: { chat: `c${chat}` },
  orderBy: { sentAt: 'desc' },
  limit: 50,
  offset,
});

async function start(
  count,
  { windows = 3, kind, filterOf = () => NO_ROWS, queryOf = pageOf } = {},
) {
  const network = startNetwork();
  const open = (connection, stateFilter) => messageStore(connection, { kind, stateFilter });
  const main = open(network.main);
  main.dispatch(added(messages(count)));
  const frames = [];
  const stores = Array.from({ length: windows }, (_, at) =>
    open(
      connect({ transport: tappedTransport(network, frames), windowName: `w${at}` }),
      filterOf(at),
    ),
  );
  stores.forEach((store, at) => queryOf && liveQuery(store, 'messages', queryOf(at)));
  await network.settle();
  async function costOf(job) {
    frames.length = 0;
    const work = await countWork(async () => {
      job();
      await network.settle();
    });
    return { work, bytes: frames.join('').length };
  }
  return { main, stores, costOf };
}

async function costsAt(count, options) {
  const {
    stores: [store],
    costOf,
  } = await start(count, options);
  const newest = count - 3;
  return {
    edit: await costOf(() => store.dispatch(updated(newest, { text: 'typed' }))),
    move: await costOf(() => store.dispatch(updated(newest, { sentAt: 0 }))),
    insert: await costOf(() => store.dispatch(added([message(count)]))),
    remove: await costOf(() => store.dispatch(removed([count]))),
    nextPage: await costOf(() => liveQuery(store, 'messages', pageOf(0, count / 6))),
    otherChat: await costOf(() => liveQuery(store, 'messages', pageOf(1))),
  };
}

test.each([
  ['pages of 50 rows', {}, 30_000],
  [
    'queries without a limit',
    { windows: 1, queryOf: () => ({ where: { chat: 'c0' }, orderBy: { sentAt: 'desc' } }) },
    9000,
  ],
  [
    'a filter that holds a field of every row',
    { windows: 1, filterOf: () => ({ messages: entitiesWhere({}, { fields: ['id'] }) }) },
    9000,
  ],
])('with %s, work and bytes do not grow with the table', async (_, options, size) => {
  const [small, large] = [await costsAt(900, options), await costsAt(size, options)];
  const grown = Object.keys(small).filter(
    (job) => large[job].work > 2 * small[job].work || large[job].bytes > 1.3 * small[job].bytes,
  );
  expect(grown.map((job) => [job, small[job], large[job]])).toEqual([]);
  expect(large.edit.bytes).toBeLessThan(500);
});

test('each further row that is opened by its id costs the same at any size', async () => {
  async function costAt(count) {
    const { stores, costOf } = await start(count, {
      windows: 1,
      queryOf: () => ({ where: { id: 1 } }),
    });
    return (await costOf(() => liveQuery(stores[0], 'messages', { where: { id: 2 } }))).work;
  }
  expect(await costAt(20_000)).toBeLessThan(1.5 * (await costAt(200)));
});

test("adding a row to an adapter's state does not scan it for each window's entitiesWhere", async () => {
  async function costWith(windows) {
    const filterOf = (at) => ({ messages: entitiesWhere({ sentAt: at * 10 }) });
    const { main, costOf } = await start(10_000, {
      windows,
      kind: 'adapter',
      filterOf,
      queryOf: null,
    });
    return (await costOf(() => main.dispatch(added([message(10_000)])))).work;
  }
  expect(await costWith(30)).toBeLessThan(1.5 * (await costWith(3)));
});

test('a permission to read some rows and fields is applied only to the rows that a window asks for', async () => {
  async function costAt(count) {
    const read = {
      messages: entitiesWhere({ chat: ['c0', 'c1'] }, { fields: ['id', 'chat', 'sentAt'] }),
    };
    const network = startNetwork({ authorize: () => allowOnly({ read }) });
    messageStore(network.main).dispatch(added(messages(count)));
    async function openList(name) {
      const query = liveQuery(
        messageStore(network.connect(name), { stateFilter: NO_ROWS }),
        'messages',
        pageOf(0),
      );
      await network.settle();
      expect(query.getResult().total).toBe(count / 3);
    }
    await openList('first');
    return countWork(() => openList('second'));
  }
  expect(await costAt(15_000)).toBeLessThan(1.5 * (await costAt(300)));
});
