/**
 * What a process tells main's recording beyond its messages: what it did, and what caused that.
 * A cause is only ever what is on the call stack, so none is a guess.
 */
import { encode } from '../../codec/encode.js';
import { toPayload } from '../../errors.js';
import { DEEPEST } from '../../patch/diff.js';
import { lengthOf } from '../../patch/compact-for-sending.js';
import { SPLICE } from '../../patch/format.js';
import { leavesOf, type Difference } from '../../patch/walk.js';
import { formatPath } from '../../values/error-text.js';
import { ABSENT, isObject } from '../../values/container-kinds.js';
import { createTokenBucket } from './token-bucket.js';
import { joinMessages, writeEnvelope } from '../frames.js';
import type { Cause, TraceLine, Why } from '../protocol.js';

export interface TraceBuffer {
  /** Set while main records. At each new number, every track starts afresh with its state. */
  epoch: number | undefined;
  cause: Cause | undefined;
  /** Takes an encoded `JournalLine`. It leaves ahead of the tick's messages. */
  write(line: string): void;
  take(): string;
  noteArrival(messages: unknown[], serial: number): void;
  /** Makes this message the cause of what happens next. The caller puts the last cause back. */
  turnTo(message: unknown): void;
  /** The message that is being handled did not reach the state. */
  noteRefusal(thrown: unknown): void;
  /** What `post` sends has these causes, and this patch. */
  explaining<Result>(
    causes: Cause[] | undefined,
    step: Difference | undefined,
    post: () => Result,
  ): Result;
  /** The `why` of a message that is being posted. */
  why(): string | undefined;
}

const MOST_CAUSES = 20;
const MOST_OLD_VALUES = 20;
const LONGEST_OLD_VALUE = 2000;

export function createTraceBuffer(schedule: () => void): TraceBuffer {
  const arrivals = new WeakMap<object, Cause>();
  const [mayNoteArrival, mayExplain] = [createTokenBucket(), createTokenBucket()];
  let lines: string[] = [];
  let explained: { why: string | undefined } | undefined;

  const trace: TraceBuffer = {
    epoch: undefined,
    cause: undefined,
    write(line) {
      lines.push(line);
      schedule();
    },
    take() {
      if (lines.length === 0) return '';
      const body = joinMessages(lines);
      lines = [];
      return writeEnvelope({ kind: 'journal' }, body);
    },
    noteArrival(messages, serial) {
      for (let index = 0; index < messages.length && mayNoteArrival(); index++) {
        if (isObject(messages[index])) arrivals.set(messages[index] as object, [serial, index]);
      }
    },
    turnTo(message) {
      if (trace.epoch !== undefined) trace.cause = arrivals.get(message as object);
    },
    noteRefusal(thrown) {
      const { cause } = trace;
      if (typeof cause !== 'object') return;
      const line: TraceLine = { kind: 'refused', cause, error: toPayload(thrown, 'NOT_ALLOWED') };
      trace.write(JSON.stringify(line));
    },
    explaining(causes, step, post) {
      if (trace.epoch === undefined) return post();
      const known = causes ?? (trace.cause === undefined ? [] : [trace.cause]);
      const why = mayExplain() && {
        causes: known.slice(-MOST_CAUSES),
        was: step && oldValuesOf(step),
      };
      explained = { why: why ? JSON.stringify(why satisfies Why) : undefined };
      try {
        return post();
      } finally {
        explained = undefined;
      }
    },
    why() {
      if (explained) return explained.why;
      const { epoch, cause } = trace;
      if (epoch === undefined || cause === undefined) return undefined;
      return JSON.stringify({ causes: [cause] } satisfies Why);
    },
  };
  return trace;
}

function oldValuesOf(step: Difference): Why['was'] {
  const was: Why['was'] = [];
  for (const { keys, before, patch } of leavesOf(step, MOST_OLD_VALUES)) {
    const isText = patch?.[0] === SPLICE && typeof before === 'string';
    const old = isText
      ? before.slice(patch[2] as number, before.length - (patch[3] as number))
      : before;
    try {
      const path = formatPath(keys).slice(0, LONGEST_OLD_VALUE);
      if (old === ABSENT) was.push([path, null]);
      else if (lengthOf(old, LONGEST_OLD_VALUE) < LONGEST_OLD_VALUE)
        was.push([path, encode(old, DEEPEST)]);
    } catch {
      // It never travelled.
    }
  }
  return was;
}
