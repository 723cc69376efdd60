import { useState, type ReactNode } from 'react';
import { useDispatch, useSelector } from 'react-redux';
import { deletionUndone, selectCanUndoDeletion } from '../../shared/notes';
import { useFoundNotes } from './found-notes';
import { NewNote } from './NewNote';
import { NoteRow } from './NoteRow';
import { searched } from './search';
import type { LibraryState } from './store';

const PAGE_SIZE = 100;

export function Library(): ReactNode {
  const dispatch = useDispatch();
  const canUndoDeletion = useSelector(selectCanUndoDeletion);
  const search = useSelector((state: LibraryState) => state.search);
  const [limit, setLimit] = useState(PAGE_SIZE);
  const { notes, hasMore, isLoading } = useFoundNotes(search, limit);

  return (
    <>
      <title>Notes</title>
      <header>
        <h1>Notes</h1>
        <input
          type="search"
          placeholder="Search"
          maxLength={200}
          value={search}
          onChange={(event) => dispatch(searched(event.target.value))}
        />
        <button disabled={!canUndoDeletion} onClick={() => dispatch(deletionUndone())}>
          Undo delete
        </button>
      </header>
      {notes.length === 0 && !isLoading ? (
        <p className="empty">{search ? 'No note matches.' : 'No notes yet.'}</p>
      ) : (
        <ul>
          {notes.map((note) => (
            <NoteRow key={note.id} note={note} />
          ))}
          {hasMore && (
            <li>
              <button onClick={() => setLimit(limit + PAGE_SIZE)}>Show more</button>
            </li>
          )}
        </ul>
      )}
      <NewNote />
    </>
  );
}
