import { CommError, toPayload } from '../errors.js';
import { soon } from '../link/timers.js';
import type { Link } from '../link/types.js';
import type { WindowName } from '../link/windows.js';
import { diff } from '../patch/diff.js';
import { createAuthority, type Incoming, type Redo } from '../replica/authority.js';
import type { Writer } from '../replica/writers.js';
import { expect, OBJECT, TEXTS } from '../values/expect.js';
import {
  applyChange,
  applyIfUnchanged,
  encodeChange,
  runRecipe,
  type Change,
  type OnChange,
  type Side,
  type Write,
} from './changes.js';
import { createLosers, readWrite } from './losers.js';
import { createTurns } from './turns.js';

export type Accept<State> = (next: State, source: WindowName) => boolean;

interface Turn<State> {
  holder: Writer;
  /** The revision at which the holder was told. Only main has written since. */
  since?: number;
  /** Main's writes in this turn, each with the revision and the state that it ran on. */
  own: { revision: number; before: State; write: Write<State> }[];
}

/**
 * Main's side of a shared store. A recipe may have read anything, so a window's write counts only
 * if it was made on the very state that main has. Otherwise that window gets a turn, in which it
 * runs its recipes again while other windows wait.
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
  /** Set while the state is the result of a window's write, on which its next may be made. */
  let head: { writer: Writer; line: unknown } | undefined;
  let turn: Turn<State> | undefined;
  let isClosed = false;

  const losers = createLosers(link);
  const turns = createTurns<Writer>(beginTurn);
  const authority = createAuthority(link, {
    name,
    read(part) {
      expect(part, 'part', ['none', (value) => value === undefined], 'INVALID_MESSAGE');
      return state;
    },
    write: take,
    redo,
    // It may have missed the news of its turn.
    opened: requeue,
    left(writer) {
      turns.leave(writer);
      for (const write of losers.take(writer)) rescue(writer, write);
    },
  });

  function beginTurn(holder: Writer | undefined): void {
    const begun: typeof turn = (turn = holder && { holder, own: [] });
    // After the messages at hand, so that the holder works on a state that has them all.
    soon(() => {
      if (!begun || begun !== turn) return;
      begun.since = authority.revision();
      link.send([begun.holder.sender.id], 'replica', { kind: 'retry', name });
    });
  }

  /** Ends a writer's turn, and has it wait for another if it still has writes to make. */
  function requeue(writer: Writer): void {
    turns.leave(writer);
    if (writer.confirmed < writer.received) turns.join(writer);
  }

  function advance(next: State): void {
    state = next;
    head = undefined;
    authority.changed();
  }

  /** Makes a window's write if `accept` agrees, and says whether it did. */
  function commit(writer: Writer, write: Incoming, make = applyChange): boolean {
    // If it is refused, the writer's next was made on a state that never was.
    head = undefined;
    return authority.settle(writer, write, () => {
      expect(write.change, 'a change', OBJECT, 'INVALID_MESSAGE');
      const next = make(state, write.change as Change) as State;
      if (!Object.is(next, state) && accept && accept(next, writer.sender.name) !== true) {
        throw new CommError('NOT_ALLOWED', "main's accept refused it");
      }
      advance(next);
    });
  }

  /** A write with a description is sent by itself, so that each listener gets it with its state. */
  function announce(writer: Writer, { patch, description }: Change): void {
    if (!patch) return;
    const text = typeof description === 'string' ? description : undefined;
    if (text !== undefined) authority.publish(text, writer);
    onChange(state, text);
  }

  function take(writer: Writer, write: Incoming): void {
    const change = write.change as Change | null | undefined;
    const fits =
      change?.base === authority.revision() ||
      (head?.writer === writer && head.line === change?.line);
    if (!turn && write.seq === writer.confirmed + 1 && (fits || write.error)) {
      if (!commit(writer, write)) return;
      head = { writer, line: change!.line };
      announce(writer, change!);
    } else if (writer.hasLeft) {
      rescue(writer, write);
    } else {
      losers.keep(writer, write);
      turns.join(writer);
    }
  }

  /** Makes a write whose recipe is out of reach, if nobody has touched what it changes. */
  function rescue(writer: Writer, write: Incoming): void {
    if (isClosed || !commit(writer, write, applyIfUnchanged)) return;
    // This one cannot run again after the holder's, so the holder has to start over.
    if (turn) beginTurn(turn.holder);
    announce(writer, write.change as Change);
  }

  function redo(writer: Writer, { seq, base, line, changes }: Redo): void {
    expect(changes, 'changes', TEXTS, 'INVALID_MESSAGE');
    if (seq !== writer.confirmed + 1) return;
    const texts = changes.slice(0, writer.received - writer.confirmed);
    const revision = authority.revision();
    const isInTurn = turn?.holder === writer && base >= turn.since! && base <= revision;
    if (!isInTurn && (base !== revision || (turn && turn.holder !== writer))) {
      // It is late. If the writer has a turn now, this answered an earlier one, and it keeps that.
      losers.replace(writer, texts);
      if (writer.confirmed < writer.received) turns.join(writer);
      return;
    }

    const before = state;
    const overtaken = turn?.own.filter((own) => own.revision >= base) ?? [];
    if (overtaken[0]) state = overtaken[0].before;
    const made: Change[] = [];
    for (const text of texts) {
      const write = readWrite(link, writer.confirmed + 1, text);
      if (!commit(writer, write)) break;
      made.push(write.change as Change);
      head = { writer, line };
    }
    if (!made.some(({ patch }) => patch) && overtaken[0]) advance(before);
    else for (const { write } of overtaken) runAgain(write);

    losers.replace(writer, texts.slice(writer.confirmed + 1 - seq));
    requeue(writer);
    // Listeners come last: one that writes must not make the rest of the turn lose again.
    for (const change of made) announce(writer, change);
  }

  /** The state that a write of main's leads to. Throws if that cannot travel. */
  function resultOf(write: Write<State>): State {
    const next = runRecipe(state, write);
    const patch = diff(state, next);
    if (patch) encodeChange(link, name, { patch, description: write.description }, next);
    return patch ? next : state;
  }

  function runAgain(write: Write<State>): void {
    try {
      advance(resultOf(write));
    } catch (thrown) {
      advance(state);
      const context = `a write to "${name}" was undone: its recipe failed when run again: `;
      link.report(toPayload(thrown, 'WRITE_LOST', context));
    }
  }

  return {
    getState: () => state,
    write(write) {
      const next = resultOf(write);
      if (Object.is(next, state)) return;
      turn?.own.push({ revision: authority.revision(), before: state, write });
      advance(next);
      authority.publish(write.description);
      onChange(state, write.description);
    },
    close() {
      isClosed = true;
      turns.close();
      authority.close();
    },
  };
}
