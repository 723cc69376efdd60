import { useGlobalDispatch, useWindows, useWindowState } from 'electron-redux-comm/react';
import type { ReactNode } from 'react';
import { useDispatch } from 'react-redux';
import { noteDeleted } from '../../shared/notes';
import { noteWindowName, openNote } from '../../shared/windows';
import type { Summary } from './found-notes';

export function NoteRow({ note: { id, title, body } }: { note: Summary }): ReactNode {
  const dispatch = useDispatch();
  const sendToMain = useGlobalDispatch();
  const isOpen = useWindows().includes(noteWindowName(id));
  return (
    <li>
      <button className="summary" onClick={() => sendToMain(openNote({ id }))}>
        <strong>{title || 'Untitled'}</strong>
        <span>{body}</span>
      </button>
      {isOpen && <CaretBadge id={id} />}
      <button onClick={() => dispatch(noteDeleted({ id }))}>Delete</button>
    </li>
  );
}

/** Subscribes to one field of the note window's store. The filter and its result are typed. */
function CaretBadge({ id }: { id: string }): ReactNode {
  const view = useWindowState(noteWindowName(id), { caret: { line: true } });
  return <small className="badge">Open{view && ` at line ${view.caret.line}`}</small>;
}
