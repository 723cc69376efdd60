import type { Sender } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';

/** One replica, as main knows it, whether or not main has that state. Its writes are numbered. */
export interface Writer {
  name: string;
  sender: Sender;
  token: number;
  part: string[] | undefined;
  /** The revision that it had when it opened the state. */
  have?: number;
  /** The last of its writes that has come; that was taken, with none left out; that was settled. */
  sent: number;
  received: number;
  confirmed: number;
  /** No message waits for its writes up to this one. */
  waived: number;
  /** Its writes up to this one have been reported lost. */
  lost: number;
  /** Its last write that was refused, which it has been told unless it closed first. */
  refusal?: { seq: number; why: string };
  hasLeft: boolean;
}

/** Who has which state open. A page has one replica of a state at a time. */
export interface Writers {
  /** A page's last writes can arrive after it has left, so this finds those that just have, too. */
  find(name: string, peer: number): Writer | undefined;
  /** Those that have this state open. */
  of(name: string): Writer[];
  /** Those of one page. */
  by(peer: number): Writer[];
  peers(): number[];
  add(name: string, sender: Sender, token: number, confirmed: number): Writer;
  /** If its page `isGone`, `find` goes on finding it for a while. */
  remove(writer: Writer, isGone: boolean): void;
}

const REMEMBERED = 256;

export function createWriters(): Writers {
  const present = new Map<number, Map<string, Writer>>();
  const departed: Writer[] = [];
  /** A replica that comes back, under a new peer id, must not have its writes made twice. */
  const former: Writer[] = [];

  function remember(list: Writer[], writer: Writer): void {
    if (list.unshift(writer) > REMEMBERED) list.pop();
  }

  return {
    find: (name, peer) =>
      present.get(peer)?.get(name) ??
      departed.find((writer) => writer.sender.id === peer && writer.name === name),
    of: (name) => [...present.values()].flatMap((byName) => byName.get(name) ?? []),
    by: (peer) => [...(present.get(peer)?.values() ?? [])],
    peers: () => [...present.keys()],
    add(name, sender, token, claimed) {
      const earlier = former.find((writer) => writer.token === token);
      const confirmed = Math.max(claimed, earlier?.confirmed ?? 0);
      const counts = { sent: confirmed, received: confirmed, confirmed, waived: 0, lost: 0 };
      const writer = { name, sender, token, part: undefined, ...counts, hasLeft: false };
      present.set(sender.id, (present.get(sender.id) ?? new Map()).set(name, writer));
      return writer;
    },
    remove(writer, isGone) {
      const byName = present.get(writer.sender.id)!;
      byName.delete(writer.name);
      if (byName.size === 0) present.delete(writer.sender.id);
      writer.hasLeft = true;
      writer.part = undefined;
      remember(former, writer);
      if (isGone) remember(departed, writer);
    },
  };
}

/** Tells the router's `onError`, since the writer is no longer there to be told. */
export function reportLost(link: Link, { name, sender }: Writer, why: string): void {
  const message = `a write to "${name}" by "${sender.name}", which is gone, was lost: ${why}`;
  link.reportLost({ code: 'WRITE_LOST', message, source: sender.name });
}
