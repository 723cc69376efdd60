import { createSlice, nanoid, type PayloadAction } from '@reduxjs/toolkit';
import { createTable } from 'electron-redux-comm/table';

export interface Content {
  title: string;
  body: string;
}

/** The undo history is inside the note, so a window that holds only this note can undo its edits. */
export interface Note extends Content {
  id: string;
  createdAt: number;
  past: Content[];
  future: Content[];
  /** The field that was edited last. More typing in this field extends the same undo step. */
  typingIn?: keyof Content;
}

const MAX_UNDO_STEPS = 100;

export const table = createTable<Note>();

const contentOf = ({ title, body }: Content): Content => ({ title, body });
const countLines = (text: string): number => text.split('\n').length;

function moveInHistory(note: Note, from: 'past' | 'future'): void {
  const content = note[from].pop();
  if (!content) return;
  note[from === 'past' ? 'future' : 'past'].push(contentOf(note));
  Object.assign(note, content);
  delete note.typingIn;
}

function editNote(note: Note, field: keyof Content, text: string): void {
  // Moving to the other field, or adding or removing a line, starts a new undo step.
  if (note.typingIn !== field || countLines(text) !== countLines(note[field])) {
    note.past = [...note.past, contentOf(note)].slice(-MAX_UNDO_STEPS);
    note.future = [];
    note.typingIn = field;
  }
  note[field] = text;
}

const slice = createSlice({
  name: 'notes',
  initialState: table.getInitialState({ lastDeleted: null as Note | null }),
  reducers: {
    noteAdded: {
      // The reducer runs in more than one process, so the random id and the time must be in the action.
      prepare: (content: Content) => ({
        payload: { ...content, id: nanoid(), createdAt: Date.now() },
      }),
      reducer: (state, { payload }: PayloadAction<Omit<Note, 'past' | 'future'>>) =>
        table.addOne(state, { ...payload, past: [], future: [] }),
    },
    noteEdited(state, action: PayloadAction<{ id: string; field: keyof Content; text: string }>) {
      const { id, field, text } = action.payload;
      table.edit(state, id, (note) => editNote(note, field, text));
    },
    editUndone: (state, { payload }: PayloadAction<{ id: string }>) =>
      table.edit(state, payload.id, (note) => moveInHistory(note, 'past')),
    editRedone: (state, { payload }: PayloadAction<{ id: string }>) =>
      table.edit(state, payload.id, (note) => moveInHistory(note, 'future')),
    noteDeleted(state, { payload }: PayloadAction<{ id: string }>) {
      state.lastDeleted = state.entities.get(payload.id) ?? state.lastDeleted;
      table.removeOne(state, payload.id);
    },
    deletionUndone(state) {
      if (state.lastDeleted) table.addOne(state, state.lastDeleted);
      state.lastDeleted = null;
    },
  },
});

export const { noteAdded, noteEdited, editUndone, editRedone, noteDeleted, deletionUndone } =
  slice.actions;
export const notesReducer = slice.reducer;

interface WithNotes {
  notes: ReturnType<typeof notesReducer>;
}

export const { selectById: selectNote } = table.getSelectors((state: WithNotes) => state.notes);
export const selectCanUndoDeletion = (state: WithNotes): boolean => !!state.notes.lastDeleted;
