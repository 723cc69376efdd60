import { CommError, messageOf } from '../errors.js';
import type { Link } from '../link/types.js';
import { apply } from '../patch/apply.js';
import { createAuthority, type Writer, type WriterMessage } from '../replica/authority.js';
import { isPlainObject } from '../values/kinds.js';
import {
  applyIfUnchanged,
  encodeChange,
  runRecipe,
  type Change,
  type OnChange,
  type Side,
  type Write,
} from './changes.js';
import { createTurns } from './turns.js';

export type Accept<State> = (next: State, source: string) => boolean;

type Sent = { seq: number; base: number; change: Change };

/**
 * Main's side of a shared store. A recipe may have read anything, so a window's write counts only
 * if nobody else has written since the state that it ran on. Otherwise that window gets a turn, in
 * which it runs its recipes again while other windows wait.
 *
 * Main's own writes never wait. Those made during a turn run again on top of the holder's.
 */
export function createMainSide<State>(
  link: Link,
  name: string,
  initial: State,
  accept: Accept<State> | undefined,
  onChange: OnChange<State>,
): Side<State> {
  let state = initial;
  /** Only `writer` has written since the revision `since`. */
  let streak: { writer?: Writer; since: number };
  /** Writes that lost a race, kept in case their writer leaves before its turn. */
  const losers = new Map<Writer, Sent[]>();
  /** Writes between a `redo` and its `redone`. */
  const redoing = new WeakMap<Writer, Sent[]>();
  /** The revision at which the current turn began, and main's writes since. */
  let turn:
    { since: number; own: { revision: number; before: State; write: Write<State> }[] } | undefined;

  const authority = createAuthority(link, { name, read: () => state, receive, left });
  streak = { since: authority.revision };
  const turns = createTurns<Writer>((holder) => {
    turn = holder && { since: authority.revision, own: [] };
    if (!holder) return;
    authority.publish();
    link.send([holder.sender.id], 'replica', { kind: 'retry', name });
  });

  function advance(next: State, writer?: Writer): void {
    if (!writer || streak.writer !== writer)
      streak = { writer, since: authority.revision + (writer ? 0 : 1) };
    state = next;
    authority.changed();
  }

  /** A write with a description is sent by itself, so that each listener gets it with its state. */
  function announce(description: unknown): void {
    const text = typeof description === 'string' ? description : undefined;
    if (text !== undefined) authority.publish(text);
    onChange(state, text);
  }

  /** Makes a window's write if `accept` agrees, and says whether it did. */
  function commit(writer: Writer, { seq, change }: Sent, make = applyPatch): boolean {
    let isMade = false;
    authority.settle(writer, seq, () => {
      const next = make(state, change) as State;
      if (next !== state && accept && accept(next, writer.sender.name) !== true) {
        throw new CommError('NOT_ALLOWED', "main's accept refused it");
      }
      advance(next, make === applyPatch ? writer : undefined);
      isMade = true;
    });
    // Its later writes were made on top of this one.
    if (!isMade) streak = { since: authority.revision };
    return isMade;
  }

  function isFresh(writer: Writer, { base }: Sent): boolean {
    const since = streak.writer === writer ? streak.since : authority.revision;
    return base >= since && base <= authority.revision;
  }

  function take(writer: Writer, sent: Sent): void {
    const mayWrite = !losers.has(writer) && (turns.holder ?? writer) === writer;
    if (mayWrite && isFresh(writer, sent)) {
      if (commit(writer, sent) && sent.change.patch) announce(sent.change.description);
    } else if (writer.hasLeft) {
      rescue(writer, sent);
    } else {
      if (!losers.has(writer)) losers.set(writer, []);
      const lost = losers.get(writer)!;
      if (sent.seq > (lost.at(-1)?.seq ?? 0)) lost.push(sent);
      turns.join(writer);
    }
  }

  /** Makes a write whose recipe is out of reach, if nobody has touched what it changes. */
  function rescue(writer: Writer, sent: Sent): void {
    if (commit(writer, sent, applyIfUnchanged) && sent.change.patch)
      announce(sent.change.description);
    if (turn) turn = { since: authority.revision, own: [] };
  }

  function finishRedo(writer: Writer, writes: Sent[]): void {
    losers.delete(writer);
    const base = writes[0]?.base ?? -1;
    const overtaken =
      turns.holder === writer && base >= turn!.since
        ? turn!.own.filter(({ revision }) => revision >= base)
        : [];
    const made: Sent[] = [];

    if (overtaken.length > 0) {
      state = overtaken[0]!.before;
      for (const sent of writes) {
        if (!commit(writer, sent)) break;
        made.push(sent);
      }
      advance(overtaken.reduce((result, { write }) => runAgain(result, write), state));
    }
    for (const { change } of made) announce(change.description);
    const rest = writes.filter(({ seq }) => seq > writer.confirmed);
    for (const sent of rest) take(writer, sent);
    turns.leave(writer);
    if (losers.has(writer)) turns.join(writer);
  }

  function runAgain(base: State, write: Write<State>): State {
    try {
      return runRecipe(base, write);
    } catch (thrown) {
      const message = `a write to "${name}" was undone: its recipe threw when run again: ${messageOf(thrown)}`;
      link.report({ code: 'WRITE_LOST', message });
      return base;
    }
  }

  function receive(writer: Writer, message: WriterMessage): void {
    const redone = redoing.get(writer);
    if (message.kind === 'redo') {
      redoing.set(writer, []);
    } else if (message.kind === 'redone') {
      redoing.delete(writer);
      if (redone) finishRedo(writer, redone);
    } else {
      if (!isPlainObject(message.change)) throw new Error('a write is malformed');
      if (redone) redone.push(message as Sent);
      else take(writer, message as Sent);
    }
  }

  function left(writer: Writer): void {
    const lost = losers.get(writer) ?? [];
    losers.delete(writer);
    for (const sent of lost) rescue(writer, sent);
    turns.leave(writer);
  }

  return {
    getState: () => state,
    write(write) {
      const next = runRecipe(state, write);
      if (Object.is(next, state)) return;
      encodeChange(link, state, next);
      turn?.own.push({ revision: authority.revision, before: state, write });
      advance(next);
      authority.publish(write.description);
      onChange(state, write.description);
    },
    close() {
      turns.close();
      authority.close();
    },
  };
}

function applyPatch(state: unknown, { patch }: Change): unknown {
  return patch ? apply(state, patch) : state;
}
