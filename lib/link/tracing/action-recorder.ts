/** Writes the steps of one store into the journal, each with what it changed. */
import { replaceUnserializable } from '../../codec/replace-unserializable.js';
import { messageOf } from '../../errors.js';
import { diffForWire, lengthOf } from '../../patch/compact-for-sending.js';
import { nextSerial } from '../../values/next-serial.js';
import { createTokenBucket } from './token-bucket.js';
import { writeStateMessage } from '../message-encoding.js';
import type { TraceLine } from '../protocol.js';
import type { Link, LinkHandlers } from '../types.js';

export type StepLine = Extract<TraceLine, { kind: 'step' }>;

export interface ActionRecorder {
  /** Plug it in for as long as the store lives. */
  handlers: LinkHandlers;
  /** The id for a step; `undefined` if steps come too fast, and this one is only counted. */
  begin(): number | undefined;
  /** Call it after each `begin`, with the state that the step has made. */
  end(step: Omit<StepLine, 'kind'> | undefined, state: unknown): void;
}

const LONGEST_ACTION = 64 * 1024;

/** A track that could not be recorded rests this many times as long as the attempt took. */
const REST = 20;

/**
 * @param tracks gives, for each track, its view of the state.
 * @param track is set for a shared store.
 */
export function createActionRecorder(
  link: Link,
  tracks: Record<string, (state: unknown) => unknown>,
  getState: () => unknown,
  track?: string,
): ActionRecorder {
  const { trace } = link;
  const mayDetail = createTokenBucket();
  /** What the recording has of each track. */
  const views = new Map<string, unknown>();
  /** When to try again, for those that have failed. */
  const resting = new Map<string, number>();
  let counted: { count: number; state: unknown } | undefined;

  function encode(line: TraceLine, field: 'state' | 'patch' | 'action'): string {
    const value = (line as Record<string, unknown>)[field];
    try {
      return writeStateMessage('inspect', line, value, link.limits);
    } catch (thrown) {
      const scrubbed = {
        ...line,
        [field]: replaceUnserializable(value, link.limits.depth),
        flaw: messageOf(thrown),
      };
      return writeStateMessage('inspect', scrubbed, undefined, link.limits);
    }
  }

  function noteState(state: unknown, step?: number): void {
    for (const [name, viewOf] of Object.entries(tracks)) {
      const before = views.get(name);
      const start = performance.now();
      if (start < (resting.get(name) ?? 0)) continue;
      try {
        const view = viewOf(state);
        const isKnown = step !== undefined && views.has(name);
        const patch = isKnown && diffForWire(before, view);
        if (patch) trace.write(encode({ kind: 'change', track: name, step, patch }, 'patch'));
        else if (!isKnown)
          trace.write(encode({ kind: 'state', track: name, state: view }, 'state'));
        views.set(name, view);
      } catch (thrown) {
        views.delete(name);
        resting.set(name, start + REST * (performance.now() - start));
        trace.write(JSON.stringify({ kind: 'state', track: name, error: messageOf(thrown) }));
      }
    }
  }

  function write({ action, ...step }: Omit<StepLine, 'kind'>, state: unknown): void {
    let text = JSON.stringify({ kind: 'step', track, ...step });
    try {
      if (action && lengthOf(action, LONGEST_ACTION) < LONGEST_ACTION) {
        text = encode({ ...(JSON.parse(text) as StepLine), action }, 'action');
      }
    } catch {
      // It is shown by its type.
    }
    trace.write(text);
    noteState(state, step.id);
  }

  function writeCounted(): void {
    const { count = 0, state } = counted ?? {};
    counted = undefined;
    if (count > 0) write({ id: nextSerial(), count }, state);
  }

  return {
    handlers: {
      beforeFlush: writeCounted,
      epochChanged() {
        counted = undefined;
        views.clear();
        resting.clear();
        if (trace.epoch !== undefined) noteState(getState());
      },
    },
    begin: () => (mayDetail() ? nextSerial() : undefined),
    end(step, state) {
      if (step) {
        writeCounted();
        return write(step, state);
      }
      if (!counted) link.scheduleFlush();
      (counted ??= { count: 0, state }).count++;
      counted.state = state;
    },
  };
}
