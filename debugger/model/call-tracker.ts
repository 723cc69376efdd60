import type { Moment } from '../../lib/debugger/protocol';
import type { CallMessage } from '../../lib/link/protocol';
import type { Call, Entry } from './entries';
import { formatName } from './format';

/** Pairs calls with their answers. A duration is the time between the two as they pass main. */
export interface CallTracker {
  /** Ties an entry to its call, and ends the call if the entry does. */
  note(entry: Entry, message: CallMessage): void;
  /** Ends the calls of a window that has left. Its next page will use the same ids again. */
  abandon(name: string, moment: Moment): void;
  /** Stops waiting for the answer to a call that the timeline has dropped. */
  forget(entry: Entry): void;
}

const OUTCOMES = { result: 'ok', failure: 'failed', cancel: 'cancelled' } as const;

export function createCallTracker(): CallTracker {
  const pending = new Map<string, Call>();
  const keys = new WeakMap<Call, string>();

  function end(call: Call, { steady }: Moment, ending: Partial<Call>): void {
    Object.assign(call, ending, { durationMs: steady - call.request.steady });
    pending.delete(keys.get(call)!);
  }

  return {
    note(entry, { kind, id }) {
      const { from, to, problem } = entry;
      const isFromCaller = kind === 'call' || kind === 'cancel';
      const key = JSON.stringify([
        isFromCaller ? [from, to] : [to, from],
        typeof id === 'number' && id,
      ]);
      if (kind === 'call' && !problem) {
        entry.call = { request: entry, outcome: 'pending' };
        pending.set(key, entry.call);
        keys.set(entry.call, key);
        return;
      }
      const call = (entry.call = pending.get(key));
      if (!call) return;
      if (kind !== 'call') entry.title = `${call.request.title} ${entry.title}`;
      if (kind === 'progress') return;
      // A call that is seen for the second time is being sent back.
      const outcome = kind === 'call' || problem ? 'failed' : OUTCOMES[kind];
      end(call, entry, { outcome, reason: problem?.reason, answerId: entry.id });
    },
    abandon(name, moment) {
      const reason = `PEER_GONE: ${formatName(name)} closed, reloaded or crashed`;
      for (const call of pending.values()) {
        const { from, to } = call.request;
        if (from === name || to === name) end(call, moment, { outcome: 'failed', reason });
      }
    },
    forget(entry) {
      if (entry.call?.request === entry && entry.call.outcome === 'pending')
        pending.delete(keys.get(entry.call)!);
    },
  };
}
