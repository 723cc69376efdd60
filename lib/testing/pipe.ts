/** The in-memory channel between a test window and the router, with delays and pauses. */
import type { Blocks } from '../codec/blocks.js';
import { inMicrotask } from '../link/timers.js';
import type { Clock } from './clock.js';

/** One direction of an in-memory transport. Frames keep their order, whatever the delay. */
export interface Pipe {
  send(frame: string, blocks?: Blocks): void;
  /** Continues delivering after a pause. */
  resume(): void;
  /** Delivers all frames in flight at once, even if they are delayed or paused. */
  drain(): void;
  /** Drops all frames in flight, and any that are sent later. */
  close(): void;
}

/** The current delay and pause state of a window's pipes. */
export interface PipeConditions {
  delay: number;
  isPaused: boolean;
}

type Frame = [text: string, blocks?: Blocks];

export function createPipe(
  clock: Clock,
  conditions: () => PipeConditions,
  deliver: (frame: string, blocks?: Blocks) => void,
): Pipe {
  const queue: { frame: Frame; isDue: boolean; cancel?(): void }[] = [];
  let isClosed = false;

  function deliverDue(): void {
    while (queue[0]?.isDue && !conditions().isPaused) deliver(...queue.shift()!.frame);
  }

  function removeAll(): Frame[] {
    for (const { cancel } of queue) cancel?.();
    return queue.splice(0).map(({ frame }) => frame);
  }

  return {
    send(...frame) {
      if (isClosed) return;
      const entry: (typeof queue)[number] = { frame, isDue: false };
      const arrive = (): void => {
        entry.isDue = true;
        deliverDue();
      };
      queue.push(entry);
      const { delay } = conditions();
      if (delay > 0) entry.cancel = clock.after(delay, arrive);
      else inMicrotask(arrive);
    },
    resume: () => inMicrotask(deliverDue),
    drain: () => removeAll().forEach((frame) => deliver(...frame)),
    close() {
      isClosed = true;
      removeAll();
    },
  };
}
