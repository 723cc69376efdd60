import { createSlice, type PayloadAction } from '@reduxjs/toolkit';

/** A local slice. Neither its state nor its action is sent to another process. */
export const search = createSlice({
  name: 'search',
  initialState: '',
  reducers: {
    searched: (_, { payload }: PayloadAction<string>) => payload,
  },
});

export const { searched } = search.actions;
