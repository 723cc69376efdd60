/** Each window's state type is inferred from its store, and the stores subscribe to each other. */
import type { EditorState } from './editor';
import type { ListState } from './list';
import type { PlainState } from './plain';
import type { form } from './slices';

declare module 'electron-redux-comm' {
  interface Windows {
    list: { state: ListState };
    editor: { state: EditorState; actions: ReturnType<typeof form.actions.typed> };
    plain: { state: PlainState };
  }
}
