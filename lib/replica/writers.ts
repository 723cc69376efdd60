import { perLink } from '../link/per-link.js';
import type { Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';

/** One replica, as main knows it. Its writes are numbered one after another. */
export interface Writer {
  sender: Sender;
  token: number;
  /** The last of its writes that has arrived, and the last that was made or refused. */
  received: number;
  confirmed: number;
  hasLeft: boolean;
}

/** Who writes to one state. A page has one replica of it at a time. */
export interface Writers {
  /** A page's last writes can arrive after it has left, so this finds those that just have, too. */
  find(sender: Sender): Writer | undefined;
  /** The writer with this token, which takes the place of any other of that page. */
  admit(sender: Sender, token: number, confirmed: number): Writer;
  remove(writer: Writer): void;
  removeAbsent(): void;
  /** Ends this list. A later one still knows which writes were made. */
  close(): void;
}

const REMEMBERED = 256;

export function createWriters(link: Link, onLeave: (writer: Writer) => void): Writers {
  const present = new Map<number, Writer>();
  const departed: Writer[] = [];
  /** Of all of main's states, past ones too: a replica that comes back must not be counted twice. */
  const former = perLink(link, 'former-writers', (): Writer[] => []);

  function remember(list: Writer[], writer: Writer): void {
    if (list.unshift(writer) > REMEMBERED) list.pop();
  }

  function remove(writer: Writer): void {
    if (writer.hasLeft) return;
    writer.hasLeft = true;
    present.delete(writer.sender.id);
    remember(former, writer);
    onLeave(writer);
  }

  return {
    find: ({ id }) => present.get(id) ?? departed.find(({ sender }) => sender.id === id),
    admit(sender, token, claimed) {
      const known = present.get(sender.id);
      if (known?.token === token) return known;
      if (known) remove(known);
      const earlier = former.find((writer) => writer.token === token);
      const confirmed = Math.max(claimed, earlier?.confirmed ?? 0);
      const writer = { sender, token, received: confirmed, confirmed, hasLeft: false };
      present.set(sender.id, writer);
      return writer;
    },
    remove,
    removeAbsent() {
      for (const [id, writer] of present) {
        if (link.peers.some((peer) => peer.id === id)) continue;
        remember(departed, writer);
        remove(writer);
      }
    },
    close: () => present.forEach((writer) => remember(former, writer)),
  };
}
