import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import { UNDO_FOLDING } from '../patch/undo-steps.js';
import { maxSentBytes, tooLarge } from '../link/message-encoding.js';
import { TO_MAIN } from '../link/window-names.js';
import { oldValuesOf } from '../link/tracing/old-values.js';
import type { Link } from '../link/types.js';
import { createReplica } from '../replica/window/replica.js';
import type { Replica } from '../replica/window/types.js';
import {
  changeBetween,
  encodeChange,
  maxChangeBytes,
  type Change,
  type OnChange,
  type Side,
  type Write,
} from './write-patches.js';
import { createSlowStart } from './backoff-after-refusal.js';

export interface Readiness {
  resolve(): void;
  reject(error: CommError): void;
}

const VOID = JSON.stringify({ isVoid: true } satisfies Change);

/** A `redo` lists its changes as quoted strings, with a comma after each. */
const sizeInRedo = (text: string): number => JSON.stringify(text).length + 1;

/** A window's side of a shared store: a replica whose writes are recipes. See `main-side.ts` for conflicts. */
export function createWindowSide<State>(
  link: Link,
  name: string,
  initial: State,
  isImmediate: boolean,
  readiness: Readiness,
  onChange: OnChange<State>,
): Side<State> {
  let state = initial;
  /** See `Change.chain`. It changes with each rebase, since a recipe may then give another result. */
  let chain = 0;
  /** The writes whose recipe threw in a rebase. That has been reported, and they do not run again. */
  const failed = new WeakSet<Write<State>>();
  // With `immediate`, `show` is called before `createReplica` has returned.
  let pending: Replica<State, Write<State>>['pending'] = [];
  const slowStart = createSlowStart(() => pending);

  function reportUndone(write: Write<State> | undefined, error: CommErrorPayload): void {
    const what = write?.description === undefined ? 'a write' : `the write "${write.description}"`;
    link.report({ ...error, message: `${what} to "${name}" was undone: ${error.message}` });
  }

  /** Runs a recipe again. Returns the new state, the encoded change, and its size in a `redo`. */
  function rebaseWrite(base: State, write: Write<State>, room: number): [State, string, number] {
    if (failed.has(write)) return [base, VOID, sizeInRedo(VOID)];
    try {
      const next = write.run(base);
      const text = encodeChange(link, name, changeBetween(link, base, next, write), next);
      const size = sizeInRedo(text);
      const limit = maxSentBytes(link.limits);
      if (size > room) throw tooLarge(size + limit - room, limit);
      return [next, text, size];
    } catch (thrown) {
      reportUndone(write, toPayload(thrown, 'WRITE_LOST', 'its recipe failed when run again: '));
      failed.add(write);
      return rebaseWrite(base, write, room);
    }
  }

  /** Rebases the pending writes and sends them. Those that do not fit wait for the next `retry`. */
  function sendRedo(confirmed: State): void {
    const [first] = replica.pending;
    if (!first) return;
    const room = maxChangeBytes(link, name);
    const changes: string[] = [];
    let result = confirmed;
    let used = 0;
    const offered = replica.pending.slice(0, slowStart.nextBatchSize());
    for (const { write } of offered) {
      const [next, text, size] = rebaseWrite(result, write, room);
      result = next;
      if ((used += size) <= room) changes.push(text);
    }
    const base = replica.revision()!;
    link.send(TO_MAIN, 'replica', {
      kind: 'redo',
      name,
      seq: first.seq,
      base,
      line: ++chain,
      changes,
    });
    if (offered.length === replica.pending.length) replica.showRebased(result);
    // The next write will be made on the shown state, which this `redo` does not lead to.
    else chain++;
  }

  const replica = createReplica<State, Write<State>>(link, {
    name,
    missingMessage: `main has not created "${name}"; call createSharedStore() there too, with the same name`,
    startUpReply: isImmediate ? link.requestStartUp({ state: { name } }, UNDO_FOLDING) : undefined,
    getShown: () => state,
    show(next, descriptions) {
      const hasChanged = !Object.is(next, state);
      state = next;
      slowStart.onStateShown();
      readiness.resolve();
      for (const description of descriptions) onChange(state, description);
      if (hasChanged && descriptions.length === 0) onChange(state, undefined);
    },
    reapply(base, write) {
      chain++;
      return failed.has(write) ? base : write.run(base);
    },
    onRetry: sendRedo,
    onRefused(write, error) {
      slowStart.onRefusal();
      reportUndone(write, error);
    },
    isBackingOff: slowStart.isBackingOff,
    getInitial: () => initial,
    onInterrupted(error) {
      if (error) readiness.reject(new CommError(error.code, error.message));
    },
  });

  ({ pending } = replica);

  return {
    getState: () => state,
    write(write) {
      const next = write.run(state);
      const change = changeBetween(link, state, next, write);
      write.hasNotifiedListeners = !!change.patch;
      const base = replica.pending.length === 0 ? replica.revision() : undefined;
      if (base !== undefined) change.base = base;
      change.chain = chain;
      // Even a write that changed nothing here is sent, because it may change main's newer state.
      const text = encodeChange(link, name, change, next);
      const step = change.patch && { patch: change.patch, before: state, after: next };
      link.trace.withCauses(
        undefined,
        () => oldValuesOf(step),
        () => replica.write(write, text),
      );
      if (!change.patch) return;
      state = next;
      onChange(state, write.description);
    },
    settled: replica.settled,
    close: replica.close,
  };
}
