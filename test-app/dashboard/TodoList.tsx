import { useSharedState } from 'electron-redux-comm/react';
import { useState, type FormEvent, type ReactNode } from 'react';
import { addTodo, removeTodo, setDone, todos } from '../common/todos';
import { Card } from '../ui/Card';
import { Icon } from '../ui/Icon';

export function TodoList(): ReactNode {
  const [list] = useSharedState(todos);
  const [draft, setDraft] = useState('');

  function add(event: FormEvent) {
    event.preventDefault();
    addTodo(draft.trim());
    setDraft('');
  }

  return (
    <Card title="To do" hint="Shared store">
      <form className="choices" onSubmit={add}>
        <input
          aria-label="New task"
          placeholder="Add a task"
          value={draft}
          onChange={(event) => setDraft(event.target.value)}
        />
        <button className="button" disabled={!draft.trim()}>
          Add
        </button>
      </form>
      {list.length === 0 && (
        <small>Nothing yet. Add a task, or press Follow up in the reader.</small>
      )}
      <ul className="rows todos" hidden={list.length === 0}>
        {list.map(({ id, text, isDone }) => (
          <li key={id}>
            <label>
              <input type="checkbox" checked={isDone} onChange={() => setDone(id, !isDone)} />
              <span>{text}</span>
            </label>
            <button aria-label={`Remove ${text}`} title="Remove" onClick={() => removeTodo(id)}>
              <Icon name="close" />
            </button>
          </li>
        ))}
      </ul>
    </Card>
  );
}
