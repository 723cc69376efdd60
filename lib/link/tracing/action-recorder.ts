/**
 * Records each step of one store in the trace buffer, with the patch that the step made. A step is
 * a reduced action or a write to a shared store. A track is one view of the state that the debugger
 * may see.
 */
import { replaceUnserializable } from '../../codec/replace-unserializable.js';
import { messageOf } from '../../errors.js';
import { diffForSending, minEncodedLength } from '../../patch/compact-for-sending.js';
import { nextSerial } from '../../values/next-serial.js';
import { createTokenBucket } from './token-bucket.js';
import { writeStateMessage } from '../state-encoding.js';
import type { TraceLine } from '../protocol.js';
import type { Link, LinkHandlers } from '../types.js';

export type StepLine = Extract<TraceLine, { kind: 'step' }>;

export interface ActionRecorder {
  /** Plug these into the link for as long as the store lives. */
  handlers: LinkHandlers;
  /**
   * Returns an id for the next step, or `undefined` if steps come too fast to record in detail.
   * Such a step is only counted.
   */
  begin(): number | undefined;
  /** Call this after each `begin`, with the state after the step. */
  end(step: Omit<StepLine, 'kind'> | undefined, state: unknown): void;
}

const MAX_ACTION_LENGTH = 64 * 1024;

/**
 * After recording a track fails, the track is skipped for this many times as long as the attempt
 * took. That bounds the share of time spent on attempts that fail.
 */
const BACKOFF_FACTOR = 20;

/**
 * @param tracks maps each track's name to a function that selects its view of the state.
 * @param track names the track that the steps belong to. Set only for a shared store.
 */
export function createActionRecorder(
  link: Link,
  tracks: Record<string, (state: unknown) => unknown>,
  getState: () => unknown,
  track?: string,
): ActionRecorder {
  const { trace } = link;
  const takeToken = createTokenBucket();
  /** The last recorded view of each track. The next patch is computed against it. */
  const recordedViews = new Map<string, unknown>();
  /** For each track whose recording failed, the time at which to try again. */
  const retryAt = new Map<string, number>();
  /** The steps that were only counted, and the state after the last of them. */
  let skipped: { count: number; state: unknown } | undefined;

  function encode(line: TraceLine, field: 'state' | 'patch' | 'action'): string {
    const value = (line as Record<string, unknown>)[field];
    try {
      return writeStateMessage('inspect', line, value, link.limits);
    } catch (thrown) {
      const serializable = {
        ...line,
        [field]: replaceUnserializable(value, link.limits.depth),
        flaw: messageOf(thrown),
      };
      return writeStateMessage('inspect', serializable, undefined, link.limits);
    }
  }

  function recordState(state: unknown, step?: number): void {
    for (const [name, viewOf] of Object.entries(tracks)) {
      const before = recordedViews.get(name);
      const start = performance.now();
      if (start < (retryAt.get(name) ?? 0)) continue;
      try {
        const view = viewOf(state);
        const isKnown = step !== undefined && recordedViews.has(name);
        const patch = isKnown && diffForSending(before, view);
        if (patch) trace.write(encode({ kind: 'change', track: name, step, patch }, 'patch'));
        else if (!isKnown)
          trace.write(encode({ kind: 'state', track: name, state: view }, 'state'));
        recordedViews.set(name, view);
      } catch (thrown) {
        recordedViews.delete(name);
        retryAt.set(name, start + BACKOFF_FACTOR * (performance.now() - start));
        trace.write(JSON.stringify({ kind: 'state', track: name, error: messageOf(thrown) }));
      }
    }
  }

  function write({ action, ...step }: Omit<StepLine, 'kind'>, state: unknown): void {
    let text = JSON.stringify({ kind: 'step', track, ...step });
    try {
      if (action && minEncodedLength(action, MAX_ACTION_LENGTH) < MAX_ACTION_LENGTH) {
        text = encode({ ...(JSON.parse(text) as StepLine), action }, 'action');
      }
    } catch {
      // The action cannot be encoded, so the debugger shows only its type.
    }
    trace.write(text);
    recordState(state, step.id);
  }

  function writeSkipped(): void {
    const { count = 0, state } = skipped ?? {};
    skipped = undefined;
    if (count > 0) write({ id: nextSerial(), count }, state);
  }

  return {
    handlers: {
      epochChanged() {
        skipped = undefined;
        recordedViews.clear();
        retryAt.clear();
        if (trace.epoch !== undefined) recordState(getState());
      },
    },
    begin: () => (takeToken() ? nextSerial() : undefined),
    end(step, state) {
      if (step) {
        writeSkipped();
        return write(step, state);
      }
      if (!skipped) trace.writeBeforeFlush(writeSkipped);
      (skipped ??= { count: 0, state }).count++;
      skipped.state = state;
    },
  };
}
