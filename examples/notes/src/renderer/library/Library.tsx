import type { ReactNode } from 'react';
import { useDispatch, useSelector } from 'react-redux';
import { deletionUndone, selectCanUndoDeletion, selectNotes } from '../../shared/notes';
import { NewNote } from './NewNote';
import { NoteRow } from './NoteRow';
import { searched } from './search';
import type { LibraryState } from './store';

export function Library(): ReactNode {
  const dispatch = useDispatch();
  const notes = useSelector(selectNotes);
  const canUndoDeletion = useSelector(selectCanUndoDeletion);
  const search = useSelector((state: LibraryState) => state.search);
  const found = notes.filter(({ title, body }) =>
    `${title}\n${body}`.toLowerCase().includes(search.toLowerCase()),
  );

  return (
    <>
      <title>Notes</title>
      <header>
        <h1>Notes</h1>
        <input
          type="search"
          placeholder="Search"
          value={search}
          onChange={(event) => dispatch(searched(event.target.value))}
        />
        <button disabled={!canUndoDeletion} onClick={() => dispatch(deletionUndone())}>
          Undo delete
        </button>
      </header>
      {found.length === 0 ? (
        <p className="empty">{search ? 'No note matches.' : 'No notes yet.'}</p>
      ) : (
        <ul>
          {found.map((note) => (
            <NoteRow key={note.id} note={note} />
          ))}
        </ul>
      )}
      <NewNote />
    </>
  );
}
