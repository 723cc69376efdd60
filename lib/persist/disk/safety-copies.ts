/**
 * Safety copies. Before a save overwrites data that the store did not load, such as a damaged or
 * edited file, that data is copied to a file beside the snapshot.
 */
import { basename } from 'node:path';
import { callIfPresent, findBeside, readFile, replaceFile, statFile } from './file-operations.js';
import { COPY, type CopyLabel } from './file-names.js';
import type { Task } from './sync-or-async-task.js';

export interface Copies {
  /** Chooses a name for a copy of these bytes, and returns it. `writePending` makes the copy. */
  add(bytes: Buffer, label: CopyLabel): Task<string>;
  /** Like `add`, but the copy waits for `beforeRewrite`. It replaces any other copy that waits so. */
  addIfRewritten(bytes: Buffer | undefined, label: CopyLabel): void;
  beforeRewrite(): Task;
  has(label: CopyLabel): Task<boolean>;
  hasPending(): boolean;
  writePending(): Task;
  forgetPending(): void;
  /** The paths of the copies that are on disk. */
  list(): Task<string[]>;
  removeAll(): Task;
}

export function createCopies(path: string): Copies {
  const pending = new Map<string, Buffer>();
  const list = (): Task<string[]> => findBeside(path, COPY);
  let ifRewritten: [Buffer, CopyLabel] | undefined;

  function* add(bytes: Buffer, label: CopyLabel): Task<string> {
    for (let count = 1; ; count++) {
      const copy = `${path}.${label}${count > 1 ? `-${count}` : ''}`;
      const existing = pending.get(copy) ?? (yield* readFile(copy));
      if (!existing) pending.set(copy, bytes);
      if (!existing || existing.equals(bytes)) return basename(copy);
    }
  }

  return {
    add,
    addIfRewritten: (bytes, label) => void (ifRewritten = bytes && [bytes, label]),
    *beforeRewrite() {
      if (ifRewritten) yield* add(...ifRewritten);
      ifRewritten = undefined;
    },
    *has(label) {
      return !!(yield* statFile(`${path}.${label}`));
    },
    hasPending: () => pending.size > 0,
    *writePending() {
      for (const [copy, bytes] of pending) {
        yield* replaceFile(copy, [bytes]);
        pending.delete(copy);
      }
    },
    forgetPending() {
      pending.clear();
      ifRewritten = undefined;
    },
    list,
    *removeAll() {
      for (const copy of yield* list()) yield* callIfPresent('unlink', copy);
    },
  };
}
