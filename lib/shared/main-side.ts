import { CommError, toPayload } from '../errors.js';
import { createActionRecorder } from '../link/tracing/action-recorder.js';
import { inMicrotask } from '../link/timers.js';
import type { Link } from '../link/types.js';
import type { WindowName } from '../link/declared-window-types.js';
import { diffForWire } from '../patch/compact-for-sending.js';
import { createAuthority, type Incoming, type Redo } from '../replica/main/authority.js';
import type { Writer } from '../replica/main/writers.js';
import { expect, OBJECT, TEXTS } from '../values/check-arguments.js';
import {
  applyChange,
  applyIfUnchanged,
  encodeChange,
  runRecipe,
  type Change,
  type OnChange,
  type Side,
  type Write,
} from './recipes-and-patches.js';
import { createLosers, readWrite } from './conflicted-writes.js';
import { createTurns } from './retry-scheduler.js';

export type Accept<State> = (next: State, source: WindowName) => boolean;

/** A write of main's, with the state that it ran on, and the revisions from and to which that held. */
interface OwnWrite<State> {
  since: number;
  revision: number;
  before: State;
  write: Write<State>;
}

/** What listeners are to hear of a write that was made. */
interface News {
  description: string | undefined;
  /** The writer, if it has heard of its own write already. */
  by?: Writer;
}

/**
 * Main's side of a shared store. A recipe may have read anything, so a window's write counts only
 * if it was made on the very state that main has. Otherwise that window is asked to run its recipes
 * again. Main's own writes never wait: those that it makes meanwhile run again on top of the answer.
 */
export function createMainSide<State>(
  link: Link,
  name: string,
  initial: State,
  accept: Accept<State> | undefined,
  onChange: OnChange<State>,
): Side<State> {
  let state = initial;
  /** The writers whose last write gave this very state, each with the line that it was of. */
  const heads = new Map<Writer, unknown>();
  /** Main's writes since the last of a window's, while an answer is expected. */
  let own: OwnWrite<State>[] = [];
  /** The revision at which each writer was last asked. */
  const askedAt = new WeakMap<Writer, number>();
  let isClosed = false;

  const recorder = createActionRecorder(link, { [name]: (whole) => whole }, () => state, name);
  const unplug = link.plug(recorder.handlers);
  const losers = createLosers(link);
  const turns = createTurns<Writer>(askAgain, () => (own = []));
  const authority = createAuthority(link, {
    name,
    read(part) {
      expect(part, 'part', ['none', (value) => value === undefined], 'INVALID_MESSAGE');
      return state;
    },
    write: take,
    redo,
    // It may have missed being asked.
    opened: requeue,
    left(writer) {
      turns.leave(writer);
      heads.delete(writer);
      for (const write of losers.take(writer)) rescue(writer, write);
    },
  });
  /** The first revision that had this state. */
  let changedAt = authority.revision();

  function askAgain(writer: Writer): void {
    askedAt.set(writer, Infinity);
    // After the messages at hand, so that it works on a state that has them all.
    inMicrotask(() => {
      askedAt.set(writer, authority.revision());
      if (!isClosed) link.send([writer.sender.id], 'replica', { kind: 'retry', name });
    });
  }

  /** Has a writer asked anew, if it still has writes to make. */
  function requeue(writer: Writer): void {
    turns.leave(writer);
    if (writer.confirmed < writer.received) turns.join(writer);
  }

  const isSince = (revision: number, base: unknown): boolean =>
    typeof base === 'number' && base >= revision && base <= authority.revision();

  function advance(next: State, description?: unknown, source?: string): void {
    authority.changed();
    if (Object.is(next, state)) return;
    state = next;
    if (link.trace.epoch !== undefined) {
      const [id, type] = [
        recorder.begin(),
        typeof description === 'string' ? description : 'write',
      ];
      recorder.end(id === undefined ? id : { id, type, source, cause: link.trace.cause }, state);
    }
    changedAt = authority.revision();
    heads.clear();
  }

  /** Makes a window's write if `accept` agrees, and says whether it did. */
  function commit(writer: Writer, write: Incoming, make = applyChange): boolean {
    // If it is refused, the writer's next was made on a state that never was.
    heads.delete(writer);
    return authority.settle(writer, write, () => {
      expect(write.change, 'a change', OBJECT, 'INVALID_MESSAGE');
      const next = make(state, write.change as Change, link) as State;
      if (Object.is(next, state)) return advance(next);
      if (accept && accept(next, writer.sender.name) !== true) {
        throw new CommError('NOT_ALLOWED', "main's accept refused it");
      }
      own = [];
      advance(next, (write.change as Change).description, writer.sender.name);
    });
  }

  function newsOf(writer: Writer, { change }: Incoming): News[] {
    const { patch, description, isUnheard } = change as Change;
    if (typeof description === 'string')
      return [{ description, by: isUnheard ? undefined : writer }];
    return patch ? [{ description: undefined }] : [];
  }

  /** Listeners come last, since one may write, or destroy the store. */
  function announce(news: News[]): void {
    // A description is sent by itself, so that each listener gets it with its state.
    for (const { description, by } of news) {
      if (description !== undefined) authority.publish(description, by);
    }
    for (const { description } of news) onChange(state, description);
  }

  function take(writer: Writer, write: Incoming): void {
    const change = write.change as Change | null | undefined;
    const fits =
      isSince(changedAt, change?.base) || (heads.has(writer) && heads.get(writer) === change?.line);
    const isNext = write.seq === writer.confirmed + 1 && !turns.isBarred(writer);
    if (isNext && (fits || write.error)) {
      if (!commit(writer, write)) return;
      if (!writer.hasLeft) heads.set(writer, change!.line);
      announce(newsOf(writer, write));
    } else if (writer.hasLeft) {
      rescue(writer, write);
    } else {
      losers.keep(writer, write);
      turns.join(writer);
    }
  }

  /** Makes a write whose recipe is out of reach, if nobody has touched what it changes. */
  function rescue(writer: Writer, write: Incoming): void {
    if (!isClosed && commit(writer, write, applyIfUnchanged)) announce(newsOf(writer, write));
  }

  function redo(writer: Writer, { seq, base, line, changes }: Redo): void {
    expect(changes, 'changes', TEXTS, 'INVALID_MESSAGE');
    if (seq !== writer.confirmed + 1 || seq > writer.received) return;
    const texts = changes.slice(0, writer.received - writer.confirmed);
    if (turns.isBarred(writer) || !isSince(own[0]?.since ?? changedAt, base)) {
      losers.replace(writer, texts);
      return turns.lose(writer, base >= askedAt.get(writer)!);
    }

    const [before, log] = [state, own];
    const overtaken = own.filter(({ revision }) => revision >= base);
    if (overtaken[0]) state = overtaken[0].before;
    const news: News[] = [];
    for (const text of texts) {
      const write = readWrite(link, writer.confirmed + 1, text);
      if (!commit(writer, write)) break;
      news.push(...newsOf(writer, write));
      heads.set(writer, line);
    }
    const hasChanged = own !== log;
    if (hasChanged) news.push(...overtaken.flatMap(({ write }) => runAgain(write)));
    else if (overtaken[0]) advance(before);

    losers.replace(writer, texts.slice(writer.confirmed + 1 - seq));
    requeue(writer);
    announce(news);
  }

  /** The state that a write of main's leads to. Throws if that cannot travel. */
  function resultOf(write: Write<State>): State {
    const next = runRecipe(state, write);
    const patch = diffForWire(state, next);
    if (patch) encodeChange(link, name, { patch, description: write.description }, next);
    return patch ? next : state;
  }

  function runAgain(write: Write<State>): News[] {
    const before = state;
    try {
      advance(resultOf(write), write.description);
    } catch (thrown) {
      advance(state);
      const context = `a write to "${name}" was undone: its recipe failed when run again: `;
      link.report(toPayload(thrown, 'WRITE_LOST', context));
    }
    return write.wasHeard || Object.is(state, before) ? [] : [{ description: write.description }];
  }

  authority.open();
  recorder.handlers.epochChanged!();
  return {
    getState: () => state,
    write(write) {
      const next = resultOf(write);
      write.wasHeard = !Object.is(next, state);
      // One that does nothing now may do something once those before it have run again.
      if (turns.isOpen() && (write.wasHeard || own.length > 0)) {
        own.push({ since: changedAt, revision: authority.revision(), before: state, write });
      }
      if (!write.wasHeard) return;
      advance(next, write.description);
      authority.publish(write.description);
      onChange(state, write.description);
    },
    settled: () => Promise.resolve(),
    close() {
      isClosed = true;
      unplug();
      turns.close();
      authority.close();
    },
  };
}
