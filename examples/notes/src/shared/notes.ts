import {
  createEntityAdapter,
  createSlice,
  nanoid,
  type PayloadAction,
  type UnknownAction,
} from '@reduxjs/toolkit';
import undoable from 'redux-undo';

export interface Note {
  id: string;
  title: string;
  body: string;
}

export type Template = Omit<Note, 'id'>;

const adapter = createEntityAdapter<Note>();

const slice = createSlice({
  name: 'notes',
  initialState: adapter.getInitialState(),
  reducers: {
    noteAdded: {
      // The id is made here, once. The reducer runs in every process.
      prepare: (template: Template) => ({ payload: { ...template, id: nanoid() } }),
      reducer: (state, { payload }: PayloadAction<Note>) => adapter.addOne(state, payload),
    },
    noteEdited(state, action: PayloadAction<{ id: string; field: keyof Template; text: string }>) {
      const { id, field, text } = action.payload;
      adapter.updateOne(state, { id, changes: { [field]: text } });
    },
    noteDeleted: adapter.removeOne,
  },
});

export const { noteAdded, noteEdited, noteDeleted } = slice.actions;

/** A run of typing in one field is one step to undo. */
function stepOf(action: UnknownAction): string | null {
  return noteEdited.match(action) ? `${action.payload.id}/${action.payload.field}` : null;
}

/** The history is synced with the notes, so any window can undo what another did. */
export const notesReducer = undoable(slice.reducer, { groupBy: stepOf, limit: 100 });

export interface WithNotes {
  notes: ReturnType<typeof notesReducer>;
}

export const { selectAll: selectNotes, selectById: selectNote } = adapter.getSelectors(
  (state: WithNotes) => state.notes.present,
);
export const selectCanUndo = (state: WithNotes): boolean => state.notes.past.length > 0;
export const selectCanRedo = (state: WithNotes): boolean => state.notes.future.length > 0;
