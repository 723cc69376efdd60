import type { ReactNode } from 'react';
import { useDispatch, useSelector } from 'react-redux';
import { editRedone, editUndone, noteEdited, selectNote, type Content } from '../../shared/notes';
import { caretAt, caretMoved } from './caret';
import type { NoteState } from './store';

export function Editor({ id }: { id: string }): ReactNode {
  const dispatch = useDispatch();
  const note = useSelector((state: NoteState) => selectNote(state, id));
  const { line, column } = useSelector((state: NoteState) => state.caret);
  const edit = (field: keyof Content, text: string) => dispatch(noteEdited({ id, field, text }));

  return (
    <>
      <title>{note?.title || 'Untitled'}</title>
      {note ? (
        <main>
          <input
            aria-label="Title"
            placeholder="Untitled"
            value={note.title}
            onChange={(event) => edit('title', event.target.value)}
          />
          <textarea
            aria-label="Body"
            placeholder="Start writing"
            value={note.body}
            onChange={(event) => edit('body', event.target.value)}
            onSelect={({ currentTarget: { value, selectionEnd } }) =>
              dispatch(caretMoved(caretAt(value, selectionEnd)))
            }
          />
        </main>
      ) : (
        <p className="empty">This note is no longer in the library.</p>
      )}
      <footer>
        <small>
          Line {line}, column {column}
        </small>
        <button disabled={!note?.past.length} onClick={() => dispatch(editUndone({ id }))}>
          Undo
        </button>
        <button disabled={!note?.future.length} onClick={() => dispatch(editRedone({ id }))}>
          Redo
        </button>
      </footer>
    </>
  );
}
