import { createEntityAdapter, createSlice, nanoid, type PayloadAction } from '@reduxjs/toolkit';

export interface Content {
  title: string;
  body: string;
}

/** The undo history is inside the note, so a window that holds only this note can undo its edits. */
export interface Note extends Content {
  id: string;
  past: Content[];
  future: Content[];
  /** The field that was edited last. More typing in this field extends the same undo step. */
  typingIn?: keyof Content;
}

const MAX_UNDO_STEPS = 100;

const adapter = createEntityAdapter<Note>();

const contentOf = ({ title, body }: Content): Content => ({ title, body });
const countLines = (text: string): number => text.split('\n').length;

/** With the id `__proto__`, a bare `entities[id]` would find the prototype of every object. */
const findNote = (entities: Record<string, Note>, id: string): Note | undefined =>
  Object.hasOwn(entities, id) ? entities[id] : undefined;

function moveInHistory(note: Note | undefined, from: 'past' | 'future'): void {
  const content = note?.[from].pop();
  if (!note || !content) return;
  note[from === 'past' ? 'future' : 'past'].push(contentOf(note));
  Object.assign(note, content);
  delete note.typingIn;
}

const slice = createSlice({
  name: 'notes',
  initialState: adapter.getInitialState({ lastDeleted: null as Note | null }),
  reducers: {
    noteAdded: {
      // The reducer runs in more than one process, so the random id must be in the action.
      prepare: (content: Content) => ({ payload: { ...content, id: nanoid() } }),
      reducer: (state, { payload }: PayloadAction<Content & { id: string }>) =>
        adapter.addOne(state, { ...payload, past: [], future: [] }),
    },
    noteEdited(state, action: PayloadAction<{ id: string; field: keyof Content; text: string }>) {
      const { id, field, text } = action.payload;
      const note = findNote(state.entities, id);
      if (!note) return;
      // Moving to the other field, or adding or removing a line, starts a new undo step.
      if (note.typingIn !== field || countLines(text) !== countLines(note[field])) {
        note.past = [...note.past, contentOf(note)].slice(-MAX_UNDO_STEPS);
        note.future = [];
        note.typingIn = field;
      }
      note[field] = text;
    },
    editUndone: (state, { payload }: PayloadAction<{ id: string }>) =>
      moveInHistory(findNote(state.entities, payload.id), 'past'),
    editRedone: (state, { payload }: PayloadAction<{ id: string }>) =>
      moveInHistory(findNote(state.entities, payload.id), 'future'),
    noteDeleted(state, { payload }: PayloadAction<{ id: string }>) {
      state.lastDeleted = findNote(state.entities, payload.id) ?? state.lastDeleted;
      adapter.removeOne(state, payload.id);
    },
    deletionUndone(state) {
      if (state.lastDeleted) adapter.addOne(state, state.lastDeleted);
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

export const { selectAll: selectNotes, selectById: selectNote } = adapter.getSelectors(
  (state: WithNotes) => state.notes,
);
export const selectCanUndoDeletion = (state: WithNotes): boolean => !!state.notes.lastDeleted;
