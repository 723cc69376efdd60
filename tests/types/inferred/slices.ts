import { createSlice, type PayloadAction } from '@reduxjs/toolkit';
import { createApi, fetchBaseQuery } from '@reduxjs/toolkit/query';

export const api = createApi({
  baseQuery: fetchBaseQuery(),
  endpoints: (build) => ({ user: build.query<{ name: string }, number>({ query: String }) }),
});

export const todos = createSlice({
  name: 'todos',
  initialState: [] as { id: string; text: string }[],
  reducers: {
    added: (state, { payload }: PayloadAction<string>) => [...state, { id: '1', text: payload }],
  },
});

export const form = createSlice({
  name: 'form',
  initialState: { text: '' },
  reducers: { typed: (_, { payload }: PayloadAction<string>) => ({ text: payload }) },
});
