import { createEntityAdapter, createSlice, type PayloadAction } from '@reduxjs/toolkit';

export interface Chat {
  id: string;
  title: string;
}

const adapter = createEntityAdapter<Chat>();

export const chats = createSlice({
  name: 'chats',
  initialState: adapter.getInitialState({ status: 'idle', draft: '' }),
  reducers: {
    renamed: (state, { payload: { id, title } }: PayloadAction<Chat>) =>
      adapter.updateOne(state, { id, changes: { title } }),
  },
});
export const { renamed } = chats.actions;

export const theme = createSlice({ name: 'theme', initialState: 'light', reducers: {} });
