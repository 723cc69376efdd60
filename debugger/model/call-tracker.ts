/** Pairs remote calls with their answers, to show each call's outcome and duration. */
import type { Timestamp } from '../../lib/debugger/protocol';
import type { CallMessage } from '../../lib/link/protocol';
import type { Call, Entry } from './entries';
import { formatName } from './format';

/** A call's duration runs from when the call passes main to when its answer passes main. */
export interface CallTracker {
  /**
   * Sets `entry.call`. If the message is a result, a failure or a cancellation, ends the call. Returns
   * whether the entry needs a row. All of a stream is shown in the row of its call.
   */
  add(entry: Entry, message: CallMessage): boolean;
  /** Fails the pending calls from and to a window that has left. Its next page reuses their ids. */
  failCallsOf(name: string, timestamp: Timestamp): void;
  /** Stops waiting for the answer to a call that the timeline has dropped. */
  forget(entry: Entry): void;
}

const SENDERS: Record<CallMessage['kind'], 'caller' | 'callee'> = {
  call: 'caller',
  cancel: 'caller',
  more: 'caller',
  ask: 'caller',
  stream: 'callee',
  items: 'callee',
  end: 'callee',
  check: 'callee',
  progress: 'callee',
  result: 'callee',
  failure: 'callee',
};

const OUTCOMES = { result: 'ok', end: 'ok', failure: 'failed', cancel: 'cancelled' } as const;

function addItems(call: Call, entry: Entry, message: CallMessage): void {
  const { count = 0, size = 0 } = call.stream ?? {};
  if (message.kind !== 'items') return void (call.stream = { count, size });
  entry.size = Number(message.size) || 0;
  call.stream = { count: count + (Number(message.count) || 0), size: size + entry.size };
}

export function createCallTracker(): CallTracker {
  const pending = new Map<string, Call>();
  const keys = new WeakMap<Call, string>();
  /** The streams that have ended. Items that were on their way then get no row. */
  const ended = new Set<string>();

  function end(call: Call, { steady }: Timestamp, ending: Partial<Call>): void {
    Object.assign(call, ending, { durationMs: steady - call.request.steady });
    pending.delete(keys.get(call)!);
  }

  return {
    add(entry, message) {
      const { kind, id } = message;
      const { from, to, problem } = entry;
      const isFromCaller = SENDERS[kind] === 'caller';
      const key = JSON.stringify([
        isFromCaller ? [from, to] : [to, from],
        typeof id === 'number' && id,
      ]);
      const isStreaming = kind === 'stream' || kind === 'items';
      if (
        (kind === 'call' && !problem) ||
        (kind === 'items' && !pending.has(key) && !ended.has(key))
      ) {
        const call: Call = { request: entry, outcome: 'pending' };
        pending.set(key, call);
        keys.set(call, key);
        ended.delete(key);
      }
      const call = (entry.call = pending.get(key));
      if (call && isStreaming) addItems(call, entry, message);
      if (!call || call.request === entry) return !!call || !(isStreaming || ended.has(key));
      if (kind !== 'call') entry.title = `${call.request.title} ${entry.title}`;
      if (isStreaming) return false;
      if (kind === 'progress' || kind === 'more' || kind === 'ask' || kind === 'check') return true;
      // A `call` message gets here only if it has a problem, such as being returned to its sender.
      const outcome = kind === 'call' || problem ? 'failed' : OUTCOMES[kind];
      if (call.stream) ended.add(key);
      const hasRow = !call.stream || outcome === 'failed';
      end(call, entry, {
        outcome,
        reason: problem?.reason,
        answerId: hasRow ? entry.id : undefined,
      });
      return hasRow;
    },
    failCallsOf(name, timestamp) {
      const reason = `PEER_GONE: ${formatName(name)} closed, reloaded or crashed`;
      for (const call of pending.values()) {
        const { from, to } = call.request;
        if (from === name || to === name) end(call, timestamp, { outcome: 'failed', reason });
      }
    },
    forget(entry) {
      if (entry.call?.request !== entry) return;
      (entry.call.outcome === 'pending' ? pending : ended).delete(keys.get(entry.call)!);
    },
  };
}
