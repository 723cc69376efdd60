/** @jest-environment jsdom */
import { useLiveQuery } from 'electron-redux-comm/react';
import { act } from 'react';
import { added, idsOf, messages, messageStore, NO_ROWS, updated } from '../../support/messages';
import { startNetwork } from '../../support/network';
import { mount, reactTest, settle } from '../../support/react';

async function start(options) {
  const network = startNetwork();
  const main = messageStore(network.main);
  main.dispatch(added(messages(12)));
  const list = messageStore(network.connect('list'), { stateFilter: NO_ROWS });
  await network.settle();
  return { network, main, list, ...mount(list, options) };
}

const usePage = (offset) => () => useLiveQuery('messages', { limit: 2, offset });
const useRow = (id) => () => useLiveQuery.withTypes()('messages', { where: { id } });
const summaries = (results) => [
  ...new Set(
    results.map(({ rows, status, offset = 0 }) => `${status} ${idsOf(rows)} at ${offset}`),
  ),
];

for (const isStrict of [false, true]) {
  reactTest(
    `two components each get their row, which leaves with them (strict: ${isStrict})`,
    async () => {
      const { network, list, render, renders } = await start({ isStrict });
      render({ first: useRow(1), second: useRow(2), same: useRow(2) });
      await settle(network);
      expect(summaries(renders.first)).toEqual(['loading  at 0', 'live 1 at 0']);
      expect(renders.same.at(-1)).toBe(renders.second.at(-1));

      render({ same: useRow(2) });
      await settle(network);
      expect(list.held()).toEqual([2]);
      render({});
      await settle(network);
      expect(list.held()).toEqual([]);
    },
  );

  reactTest(
    `the previous rows stay, and can be edited, while a changed query loads (strict: ${isStrict})`,
    async () => {
      const { network, list, render, renders } = await start({ isStrict });
      render({ page: usePage(2) });
      await settle(network);
      renders.page.length = 0;
      const resume = network.pause('list');
      for (const offset of [4, 6]) {
        render({ page: usePage(offset) });
        await settle(network);
      }
      act(() => void list.dispatch(updated(2, { text: 'typed' })));
      expect(renders.page.at(-1).rows[0].text).toBe('typed');

      await settle(network, resume);
      expect(summaries(renders.page)).toEqual(['loading 2,3 at 2', 'live 6,7 at 6']);
      expect(list.held()).toEqual([6, 7]);
    },
  );
}

reactTest('an unchanged result renders nothing', async () => {
  const { network, main, render, renders } = await start();
  render({ page: usePage(0), row: useRow(5) });
  await settle(network);
  const [pages, rows] = [renders.page.length, renders.row.length];
  await settle(network, () => main.dispatch(updated(5, { text: 'new' })));
  expect([renders.page.length - pages, renders.row.length - rows]).toEqual([0, 1]);
});

reactTest('rows with other fields do not stand in for a query that loads', async () => {
  const { network, render, renders } = await start();
  render({ page: () => useLiveQuery('messages', { limit: 1, fields: ['chat'] }) });
  await settle(network);
  render({ page: () => useLiveQuery('messages', { limit: 1 }) });
  expect(renders.page.at(-1)).toEqual({ rows: [], total: 0, status: 'loading' });
  await settle(network);
});
