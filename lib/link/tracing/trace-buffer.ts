/**
 * The trace buffer collects what a process did, and what caused it, for the debugger's recording in
 * main. The router already sees the messages; this adds the actions and state changes.
 *
 * A cause is always an action or a message that is being handled further up the call stack. Causes
 * are never inferred from timing.
 */
import { encode } from '../../codec/encode.js';
import { toPayload } from '../../errors.js';
import { MAX_VALUE_DEPTH } from '../../patch/diff.js';
import { minEncodedLength } from '../../patch/compact-for-sending.js';
import { SPLICE } from '../../patch/format.js';
import { changedPathsOf, type Difference } from '../../patch/walk.js';
import { formatPath } from '../../values/error-text.js';
import { ABSENT, isObject } from '../../values/container-kinds.js';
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
   * `difference` replaces. Without `causes`, the current cause is used.
   */
  withCauses<Result>(
    causes: Cause[] | undefined,
    difference: Difference | undefined,
    post: () => Result,
  ): Result;
  /** The `why` field for a message that is being posted: its causes, as JSON. */
  why(): string | undefined;
}

const MAX_CAUSES = 20;
const MAX_OLD_VALUES = 20;
const MAX_OLD_VALUE_LENGTH = 2000;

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
    withCauses(causes, difference, post) {
      if (trace.epoch === undefined) return post();
      const known = causes ?? (trace.cause === undefined ? [] : [trace.cause]);
      const why = takeCausesToken() && {
        causes: known.slice(-MAX_CAUSES),
        was: difference && oldValuesOf(difference),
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

/**
 * The values that a patch overwrites, so that the debugger can show each change's before and after.
 */
function oldValuesOf(difference: Difference): Why['was'] {
  const was: Why['was'] = [];
  for (const { keys, before, patch } of changedPathsOf(difference, MAX_OLD_VALUES)) {
    const isText = patch?.[0] === SPLICE && typeof before === 'string';
    const old = isText
      ? before.slice(patch[2] as number, before.length - (patch[3] as number))
      : before;
    try {
      const path = formatPath(keys).slice(0, MAX_OLD_VALUE_LENGTH);
      if (old === ABSENT) was.push([path, null]);
      else if (minEncodedLength(old, MAX_OLD_VALUE_LENGTH) < MAX_OLD_VALUE_LENGTH)
        was.push([path, encode(old, MAX_VALUE_DEPTH)]);
    } catch {
      // The old value is not serializable, so it was never sent. Leave it out.
    }
  }
  return was;
}
