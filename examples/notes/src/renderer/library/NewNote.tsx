import { useGlobalDispatch } from 'electron-redux-comm/react';
import type { ReactNode } from 'react';
import { useDispatch } from 'react-redux';
import { noteAdded, type Content } from '../../shared/notes';
import { openNote } from '../../shared/windows';
import { useTemplatesQuery } from './api';

export function NewNote(): ReactNode {
  const dispatch = useDispatch();
  const sendToMain = useGlobalDispatch();
  const { data: templates, isError } = useTemplatesQuery();

  function create(template: Content): void {
    const { id } = dispatch(noteAdded(template)).payload;
    // Main receives the two actions in this order, so the note exists before its window opens.
    sendToMain(openNote({ id }));
  }

  return (
    <footer>
      <button className="primary" onClick={() => create({ title: '', body: '' })}>
        New note
      </button>
      {templates?.map((template) => (
        <button key={template.title} onClick={() => create(template)}>
          {template.title}
        </button>
      ))}
      {isError && <span role="alert">The templates did not load.</span>}
    </footer>
  );
}
