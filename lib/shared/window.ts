import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import type { Link } from '../link/types.js';
import { createReplica } from '../replica/replica.js';
import { encodeChange, runRecipe, type OnChange, type Side, type Write } from './changes.js';

export interface Readiness {
  resolve(): void;
  reject(error: CommError): void;
}

/** A window's side of a shared store. */
export function createWindowSide<State>(
  link: Link,
  name: string,
  initial: State,
  readiness: Readiness,
  onChange: OnChange<State>,
): Side<State> {
  let state = initial;

  function reportUndone(write: Write<State> | undefined, error: CommErrorPayload): void {
    const what = write?.description === undefined ? 'a write' : `the write "${write.description}"`;
    link.report({ ...error, message: `${what} to "${name}" was undone: ${error.message}` });
  }

  function rework(base: State, write: Write<State>): [State, string] {
    try {
      const next = runRecipe(base, write);
      return [next, encodeChange(link, base, next, write.description)];
    } catch (thrown) {
      reportUndone(write, toPayload(thrown, 'WRITE_LOST', 'its recipe threw when run again: '));
      write.recipe = () => {};
      return [base, '{}'];
    }
  }

  const replica = createReplica<State, Write<State>>(link, {
    name,
    missing: `main has not created "${name}"; call createSharedStore() there too, with the same name`,
    shown: () => state,
    show(next, descriptions) {
      const hasChanged = !Object.is(next, state);
      state = next;
      readiness.resolve();
      for (const description of descriptions) onChange(state, String(description));
      if (hasChanged && descriptions.length === 0) onChange(state, undefined);
    },
    replay: runRecipe,
    retry: () => replica.redo(rework),
    refused: reportUndone,
    interrupted(error) {
      if (!error) return;
      readiness.reject(new CommError(error.code, error.message));
      if (error !== link.refusal) link.report(error);
    },
  });

  return {
    getState: () => state,
    write(write) {
      const next = runRecipe(state, write);
      const hasChanged = !Object.is(next, state);
      // On a state that may yet change under it, even a recipe that did nothing must run again.
      if (!hasChanged && replica.isSettled()) return;
      replica.write(write, encodeChange(link, state, next, write.description));
      state = next;
      if (hasChanged) onChange(state, write.description);
    },
    close: replica.close,
  };
}
