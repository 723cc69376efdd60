import { createSlice, type PayloadAction } from '@reduxjs/toolkit';

/** Private to the library: neither this state nor its action leaves the window. */
export const search = createSlice({
  name: 'search',
  initialState: '',
  reducers: {
    searched: (_, { payload }: PayloadAction<string>) => payload,
  },
});

export const { searched } = search.actions;
