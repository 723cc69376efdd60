import { persist } from 'electron-redux-comm/persist';
import type { Store } from 'redux';
import { stored } from '../common/stored';
import { todos } from '../common/todos';

/** When this returns, each store holds what the last run left in its file in `userData`. */
export function restoreAndKeepSaving(store: Store): void {
  // The log of visits is not listed, so it starts afresh.
  persist(store, { file: 'newsroom-main.json', slices: ['Theme', 'windows'] });
  persist(stored, { file: 'newsroom-desk.json' });
  persist(todos, { file: 'newsroom-todos.json' });
}
