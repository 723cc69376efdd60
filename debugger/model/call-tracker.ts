/** Pairs remote calls with their answers, to show each call's outcome and duration. */
import type { Timestamp } from '../../lib/debugger/protocol';
import type { CallMessage } from '../../lib/link/protocol';
import type { Call, Entry } from './entries';
import { formatName } from './format';

/** A call's duration runs from when the call passes main to when its answer passes main. */
export interface CallTracker {
  /** Sets `entry.call`. If the message is a result, a failure or a cancellation, ends the call. */
  add(entry: Entry, message: CallMessage): void;
  /** Fails the pending calls from and to a window that has left. Its next page reuses their ids. */
  failCallsOf(name: string, timestamp: Timestamp): void;
  /** Stops waiting for the answer to a call that the timeline has dropped. */
  forget(entry: Entry): void;
}

const SENDERS: Record<CallMessage['kind'], 'caller' | 'callee'> = {
  call: 'caller',
  cancel: 'caller',
  progress: 'callee',
  result: 'callee',
  failure: 'callee',
};

const OUTCOMES = { result: 'ok', failure: 'failed', cancel: 'cancelled' } as const;

export function createCallTracker(): CallTracker {
  const pending = new Map<string, Call>();
  const keys = new WeakMap<Call, string>();

  function end(call: Call, { steady }: Timestamp, ending: Partial<Call>): void {
    Object.assign(call, ending, { durationMs: steady - call.request.steady });
    pending.delete(keys.get(call)!);
  }

  return {
    add(entry, { kind, id }) {
      const { from, to, problem } = entry;
      const isFromCaller = SENDERS[kind] === 'caller';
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
      // A `call` message gets here only if it has a problem, such as being returned to its sender.
      const outcome = kind === 'call' || problem ? 'failed' : OUTCOMES[kind];
      end(call, entry, { outcome, reason: problem?.reason, answerId: entry.id });
    },
    failCallsOf(name, timestamp) {
      const reason = `PEER_GONE: ${formatName(name)} closed, reloaded or crashed`;
      for (const call of pending.values()) {
        const { from, to } = call.request;
        if (from === name || to === name) end(call, timestamp, { outcome: 'failed', reason });
      }
    },
    forget(entry) {
      if (entry.call?.request === entry && entry.call.outcome === 'pending')
        pending.delete(keys.get(entry.call)!);
    },
  };
}
