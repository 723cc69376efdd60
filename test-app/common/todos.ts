// A shared store is state that any process may write, with no reducer and no actions. Each process
// that imports this file has a copy. Main's is the one that counts, and the one that is saved.
import { createSharedStore } from 'electron-redux-comm/shared';

interface Todo {
  id: string;
  text: string;
  isDone: boolean;
}

export const todos = createSharedStore<Todo[]>([], { name: 'todos' });

// If another window wrote first, a recipe runs again on the newer list. So it finds its item by id,
// and anything random is made outside of it.

export function addTodo(text: string, id: string = crypto.randomUUID()): void {
  todos.setState((list) => {
    if (!list.some((todo) => todo.id === id)) list.push({ id, text, isDone: false });
  }, 'add');
}

export function setDone(id: string, isDone: boolean): void {
  todos.setState((list) => {
    const todo = list.find((each) => each.id === id);
    if (todo) todo.isDone = isDone;
  }, 'tick');
}

export function removeTodo(id: string): void {
  todos.setState((list) => list.filter((todo) => todo.id !== id), 'remove');
}
