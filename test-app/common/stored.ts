// What the desk has stored. Only the desk writes it, and main saves it: see main/saving.ts.
import { createSharedStore } from 'electron-redux-comm/shared';

interface Stored {
  selectedId?: string;
  /** By article or author id, the fields that replace the sample's. */
  changes: Record<string, object>;
  hasReadLocalStorage: boolean;
}

export const stored = createSharedStore<Stored>(
  { changes: {}, hasReadLocalStorage: false },
  // The desk has it on its first line, so no window ever sees the bare sample.
  { name: 'stored', immediate: true },
);
