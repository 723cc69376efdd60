// TanStack DB works within one process, so all of this runs in main.
import {
  BTreeIndex,
  createCollection,
  createLiveQueryCollection,
  eq,
  localOnlyCollectionOptions,
} from '@tanstack/db';
import { host } from '../../app/host.js';
import { cpuOfSteps, makeMessages, PAGE_SIZE, WINDOWS } from '../../app/messages.js';

/** With `isIndexed`, a collection indexes the fields that a query uses. */
async function collectionOf(initialData, isIndexed) {
  const indexing = isIndexed && { autoIndex: 'eager', defaultIndexType: BTreeIndex };
  const messages = createCollection(
    localOnlyCollectionOptions({ getKey: ({ id }) => id, initialData, ...indexing }),
  );
  await messages.preload();
  return messages;
}

async function showPage(messages, list) {
  const query = createLiveQueryCollection((select) =>
    select
      .from({ message: messages })
      .where(({ message }) => eq(message.list, list))
      .orderBy(({ message }) => message.sentAt, 'desc')
      .limit(PAGE_SIZE),
  );
  query.subscribeChanges(() => {});
  await query.preload();
  if (query.toArray.length !== PAGE_SIZE) throw new Error('Rows are missing.');
  return query;
}

host({
  async editCpu({ rows, count }) {
    const messages = await collectionOf(makeMessages(rows), true);
    const queries = [];
    for (let list = 0; list < WINDOWS; list++) queries.push(await showPage(messages, list));
    const { id } = queries[0].toArray[0];
    let likes = 100;
    return () =>
      cpuOfSteps(count, async () => {
        await messages.update(id, (draft) => void (draft.likes = ++likes)).isPersisted.promise;
        if (queries[0].toArray[0].likes !== likes) throw new Error('The edit is missing.');
      });
  },

  firstQuery({ rows, isIndexed }) {
    const all = makeMessages(rows);
    return async () => {
      const messages = await collectionOf(all, isIndexed);
      const start = performance.now();
      const query = await showPage(messages, 0);
      const ms = performance.now() - start;
      await query.cleanup();
      await messages.cleanup();
      return { ms };
    };
  },
});
