import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import { tooLarge } from '../link/message-encoding.js';
import { TO_MAIN } from '../link/window-names.js';
import type { Link } from '../link/types.js';
import { createReplica, type Replica } from '../replica/window/replica.js';
import {
  changeBetween,
  encodeChange,
  roomIn,
  runRecipe,
  type Change,
  type OnChange,
  type Side,
  type Write,
} from './recipes-and-patches.js';
import { createPace } from './slow-start.js';

export interface Readiness {
  resolve(): void;
  reject(error: CommError): void;
}

const VOID = JSON.stringify({ isVoid: true } satisfies Change);

/** A `redo` lists its changes as quoted strings, with a comma after each. */
const sizeInRedo = (text: string): number => JSON.stringify(text).length + 1;

/** A window's side of a shared store. */
export function createWindowSide<State>(
  link: Link,
  name: string,
  initial: State,
  isImmediate: boolean,
  readiness: Readiness,
  onChange: OnChange<State>,
): Side<State> {
  let state = initial;
  /** Changes with each replay: a recipe need not do then what main was sent of it. */
  let line = 0;
  const failed = new WeakSet<Write<State>>();
  // An immediate state is shown while the replica is still being made.
  let pending: Replica<State, Write<State>>['pending'] = [];
  const pace = createPace(() => pending);

  function reportUndone(write: Write<State> | undefined, error: CommErrorPayload): void {
    const what = write?.description === undefined ? 'a write' : `the write "${write.description}"`;
    link.report({ ...error, message: `${what} to "${name}" was undone: ${error.message}` });
  }

  /** A write's new result, its new change, and the room which that takes in a `redo`. */
  function rework(base: State, write: Write<State>, room: number): [State, string, number] {
    if (failed.has(write)) return [base, VOID, sizeInRedo(VOID)];
    try {
      const next = runRecipe(base, write);
      const text = encodeChange(link, name, changeBetween(base, next, write), next);
      const size = sizeInRedo(text);
      if (size > room) throw tooLarge(size + link.limits.messageBytes - room, link.limits);
      return [next, text, size];
    } catch (thrown) {
      reportUndone(write, toPayload(thrown, 'WRITE_LOST', 'its recipe failed when run again: '));
      failed.add(write);
      return rework(base, write, room);
    }
  }

  /** Runs the unconfirmed recipes on main's state. Those that one message cannot hold wait a turn. */
  function redo(confirmed: State): void {
    const [first] = replica.pending;
    if (!first) return;
    const room = roomIn(link, name);
    const changes: string[] = [];
    let result = confirmed;
    let used = 0;
    const offered = replica.pending.slice(0, pace.nextStride());
    for (const { write } of offered) {
      const [next, text, size] = rework(result, write, room);
      result = next;
      if ((used += size) <= room) changes.push(text);
    }
    const base = replica.revision()!;
    link.send(TO_MAIN, 'replica', {
      kind: 'redo',
      name,
      seq: first.seq,
      base,
      line: ++line,
      changes,
    });
    if (offered.length === replica.pending.length) replica.show(result);
    // What is shown, and so what the next write is made on, is not of this line.
    else line++;
  }

  const replica = createReplica<State, Write<State>>(link, {
    name,
    missing: `main has not created "${name}"; call createSharedStore() there too, with the same name`,
    first: isImmediate ? link.requestStartUp({ state: { name } }) : undefined,
    shown: () => state,
    show(next, descriptions) {
      const hasChanged = !Object.is(next, state);
      state = next;
      pace.noteShown();
      readiness.resolve();
      for (const description of descriptions) onChange(state, description);
      if (hasChanged && descriptions.length === 0) onChange(state, undefined);
    },
    replay(base, write) {
      line++;
      return failed.has(write) ? base : runRecipe(base, write);
    },
    retry: redo,
    refused(write, error) {
      pace.noteRefusal();
      reportUndone(write, error);
    },
    putsOffReplay: pace.putsOffReplay,
    interrupted(error) {
      if (error) readiness.reject(new CommError(error.code, error.message));
    },
  });

  ({ pending } = replica);

  return {
    getState: () => state,
    write(write) {
      const next = runRecipe(state, write);
      const change = changeBetween(state, next, write);
      write.wasHeard = !!change.patch;
      const base = replica.pending.length === 0 ? replica.revision() : undefined;
      if (base !== undefined) change.base = base;
      change.line = line;
      // Even one that did nothing here: main's state may be another by now.
      const text = encodeChange(link, name, change, next);
      const step = change.patch && { patch: change.patch, before: state, after: next };
      link.trace.explaining(undefined, step, () => replica.write(write, text));
      if (!change.patch) return;
      state = next;
      onChange(state, write.description);
    },
    settled: replica.settled,
    close: replica.close,
  };
}
