import { createEntityAdapter, createSlice, type PayloadAction } from '@reduxjs/toolkit';
import { entitiesWhere, onlyEntities, type StateFilter } from 'electron-redux-comm/filter';
import { persist } from 'electron-redux-comm/persist';
import { useLiveQuery } from 'electron-redux-comm/react';
import { createTable, liveQuery, type TableState } from 'electron-redux-comm/table';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { exactly } from '../exactly';

interface Message {
  id: string;
  chatId: string;
  sentAt: number;
  seenAt?: Date;
  tags: string[];
  unread: boolean;
}

const table = createTable<Message>({ sortComparer: (a, b) => a.sentAt - b.sentAt });
const messages = createSlice({
  name: 'messages',
  initialState: table.getInitialState({ status: 'idle' }),
  reducers: {
    added: table.addOne,
    updated: table.updateOne,
    removed: table.removeMany,
    cleared: table.removeAll,
    markedRead(state, { payload: id }: PayloadAction<string>) {
      table.edit(state, id, (message) => void (message.unread = false));
      table.removeOne(state, id);
      state.status =
        state.entities.get(id)?.chatId ?? String(table.getSelectors().selectTotal(state));
      // @ts-expect-error A row needs all its fields.
      table.addOne(state, { id });
    },
  },
});
exactly<Message>()(messages.actions.added({} as Message).payload);
messages.actions.cleared();
// @ts-expect-error The row has no such field.
messages.actions.updated({ id: 'a', changes: { unraed: true } });

const books = createTable({ selectId: (book: { isbn: number }) => book.isbn });
exactly<number[]>()(books.getSelectors().selectIds(books.getInitialState()));
// @ts-expect-error A row without an id needs `selectId`.
createTable<{ isbn: number }>();

const store = configureCommStore({
  reducer: {
    messages: messages.reducer,
    users: () => createEntityAdapter<{ id: number; name: string }>().getInitialState(),
    documents: (): Record<string, { cards: TableState<{ id: number; x: number }> }> => ({}),
    theme: () => 'light',
  },
  comm: {
    sync: {
      slices: ['messages'],
      stateFilter: { messages: { ...onlyEntities([]), status: true } },
    },
  },
});
type RootState = ReturnType<typeof store.getState>;

export const filter = {
  messages: entitiesWhere({ sentAt: { gte: 5 } }),
} satisfies StateFilter<RootState>;
persist(store, { file: 'a.json', omit: ['messages.entities.*.unread'] });
// @ts-expect-error The row has no such field.
persist(store, { file: 'a.json', omit: ['messages.entities.*.unraed'] });
exactly<Message | undefined>()(
  table.getSelectors((state: RootState) => state.messages).selectById(store.getState(), 'a'),
);

const useAppQuery = useLiveQuery.withTypes<RootState>();
declare const documentId: string;

exactly<readonly Message[]>()(
  useAppQuery('messages', {
    where: {
      chatId: ['a', 'b'],
      sentAt: { gte: 5, not: 7 },
      seenAt: { lt: new Date() },
      unread: true,
    },
    orderBy: { sentAt: 'desc' },
  }).rows,
);
exactly<readonly Pick<Message, 'id' | 'chatId'>[]>()(
  useAppQuery('messages', { fields: ['chatId'] }).rows,
);
exactly<string>()(
  liveQuery(store, 'users', { where: { name: { contains: 'a' } } }).getResult().rows[0]!.name,
);
exactly<number>()(liveQuery(store, ['documents', documentId, 'cards']).getResult().rows[0]!.x);
exactly<number>()(useAppQuery('documents.first.cards').rows[0]!.x);
exactly<unknown>()(
  useLiveQuery('anything', { where: { any: { gt: 1 } }, orderBy: { other: 'asc' } }).rows[0]!.field,
);

// @ts-expect-error The state has no such slice.
useAppQuery('mesages');
// @ts-expect-error That slice is no table.
liveQuery(store, 'theme');
// @ts-expect-error The row has no such field.
useAppQuery('messages', { where: { chat: 'a' } });
// @ts-expect-error The field is a number.
useAppQuery('messages', { where: { sentAt: { gte: 'a' } } });
// @ts-expect-error The row has no such field.
useAppQuery('messages', { orderBy: { sent: 'asc' } });
// @ts-expect-error The row has no such field.
useAppQuery('messages', { fields: ['txt'] });
