/**
 * The trace buffer collects what a process did, and what caused it, for the debugger's recording in
 * main. The router already sees the messages; this adds the actions and state changes.
 *
 * A cause is always an action or a message that is being handled further up the call stack. Causes
 * are never inferred from timing.
 */
import { toPayload } from '../../errors.js';
import { isObject } from '../../values/container-kinds.js';
import { createTokenBucket } from './token-bucket.js';
import { joinMessages, writeEnvelope } from '../frames.js';
import type { Cause, TraceLine, Why } from '../protocol.js';

export interface TraceBuffer {
  /** Set while main is recording. When it changes, each state is recorded again in full. */
  epoch: number | undefined;
  /** The action or message that is being handled at this moment. */
  cause: Cause | undefined;
  /** Buffers an encoded `TraceLine`. It is sent ahead of the messages of the same tick. */
  write(line: string): void;
  /** Has `writeLines` called once, at the end of this tick. */
  writeBeforeFlush(writeLines: () => void): void;
  /** Empties the buffer, and returns its lines as one envelope; or `''` if there are none. */
  drain(): string;
  /** Remembers each message's parcel and index, so that the message can be named as a cause. */
  recordArrival(messages: unknown[], serial: number): void;
  /**
   * Makes this message the current `cause`. The caller must restore the previous cause afterwards.
   */
  setCauseToMessage(message: unknown): void;
  /** Records that the message being handled was rejected, and so did not reach the state. */
  recordRejection(thrown: unknown): void;
  /**
   * Runs `post`, and attaches these causes to the messages that it sends, with the old values that
   * they replace (`old-values.ts`). Without `causes`, the current cause is used.
   */
  withCauses<Result>(
    causes: Cause[] | undefined,
    getOldValues: () => Why['was'],
    post: () => Result,
  ): Result;
  /** The `why` field for a message that is being posted: its causes, as JSON. */
  why(): string | undefined;
}

const MAX_CAUSES = 20;

export function createTraceBuffer(scheduleFlush: () => void): TraceBuffer {
  const arrivals = new WeakMap<object, Cause>();
  const [takeArrivalToken, takeCausesToken] = [createTokenBucket(), createTokenBucket()];
  let lines: string[] = [];
  const deferred: (() => void)[] = [];
  let whyOverride: { why: string | undefined } | undefined;

  const trace: TraceBuffer = {
    epoch: undefined,
    cause: undefined,
    write(line) {
      lines.push(line);
      scheduleFlush();
    },
    writeBeforeFlush(writeLines) {
      deferred.push(writeLines);
      scheduleFlush();
    },
    drain() {
      while (deferred.length > 0) deferred.shift()!();
      if (lines.length === 0) return '';
      const body = joinMessages(lines);
      lines = [];
      return writeEnvelope({ kind: 'journal' }, body);
    },
    recordArrival(messages, serial) {
      for (let index = 0; index < messages.length && takeArrivalToken(); index++) {
        if (isObject(messages[index])) arrivals.set(messages[index] as object, [serial, index]);
      }
    },
    setCauseToMessage(message) {
      if (trace.epoch !== undefined) trace.cause = arrivals.get(message as object);
    },
    recordRejection(thrown) {
      const { cause } = trace;
      if (typeof cause !== 'object') return;
      const line: TraceLine = { kind: 'refused', cause, error: toPayload(thrown, 'NOT_ALLOWED') };
      trace.write(JSON.stringify(line));
    },
    withCauses(causes, getOldValues, post) {
      if (trace.epoch === undefined) return post();
      const known = causes ?? (trace.cause === undefined ? [] : [trace.cause]);
      const why = takeCausesToken() && {
        causes: known.slice(-MAX_CAUSES),
        was: getOldValues(),
      };
      whyOverride = { why: why ? JSON.stringify(why satisfies Why) : undefined };
      try {
        return post();
      } finally {
        whyOverride = undefined;
      }
    },
    why() {
      if (whyOverride) return whyOverride.why;
      const { epoch, cause } = trace;
      if (epoch === undefined || cause === undefined) return undefined;
      return JSON.stringify({ causes: [cause] } satisfies Why);
    },
  };
  return trace;
}
