import { createSlice, type PayloadAction } from '@reduxjs/toolkit';

interface Caret {
  line: number;
  column: number;
}

/** A local slice, so each note window has its own caret. The library subscribes to `line`. */
export const caret = createSlice({
  name: 'caret',
  initialState: { line: 1, column: 1 },
  reducers: {
    caretMoved: (_, { payload }: PayloadAction<Caret>) => payload,
  },
});

export const { caretMoved } = caret.actions;

export function caretAt(text: string, offset: number): Caret {
  const before = text.slice(0, offset);
  return { line: before.split('\n').length, column: offset - before.lastIndexOf('\n') };
}
