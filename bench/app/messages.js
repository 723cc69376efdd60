// The rows and the queries of the rows about tables, which every side gets.
import { createSlice } from '@reduxjs/toolkit';
import { makeRow } from './state.js';

export const WINDOWS = 5;
export const PAGE_SIZE = 50;

/** Each window shows the newest rows of a list of its own. */
export const makeMessage = (index, lists = WINDOWS) => ({
  ...makeRow(index),
  list: index % lists,
  sentAt: 1.7e12 + index * 1000,
});

export const makeMessages = (count, lists) =>
  Array.from({ length: count }, (_, index) => makeMessage(index, lists));

export const pageOf = (list, offset = 0) => ({
  where: { list },
  orderBy: { sentAt: 'desc' },
  limit: PAGE_SIZE,
  offset,
});

/** `table` is a table or an entity adapter. */
export const createMessageReducer = (table, rows) =>
  createSlice({
    name: 'messages',
    initialState: table.getInitialState({}, rows),
    reducers: { added: table.addOne, updated: table.updateOne, removed: table.removeOne },
  }).reducer;

export const liked = (id, likes) => ({
  type: 'messages/updated',
  payload: { id, changes: { likes } },
});

/** The milliseconds of CPU that one of `count` steps takes, in all of this process's threads. */
export async function cpuOfSteps(count, step) {
  const start = process.cpuUsage();
  for (let index = 0; index < count; index++) await step(index);
  const { user, system } = process.cpuUsage(start);
  return { ms: (user + system) / 1000 / count };
}
