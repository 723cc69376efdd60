import { inMicrotask } from '../link/timers.js';
import type { Clock } from './clock.js';

/** One direction of an in-memory transport. Frames keep their order, whatever the delay. */
export interface Pipe {
  send(frame: string): void;
  /** Goes on after a pause. */
  resume(): void;
  /** Delivers at once what is on its way. */
  drain(): void;
  /** Drops what is on its way, and all that is sent later. */
  cut(): void;
}

/** How a window's pipes behave now. */
export interface Conditions {
  delay: number;
  isPaused: boolean;
}

export function createPipe(
  clock: Clock,
  conditions: () => Conditions,
  deliver: (frame: string) => void,
): Pipe {
  const queue: { frame: string; isDue: boolean; cancel?(): void }[] = [];
  let isCut = false;

  function pump(): void {
    while (queue[0]?.isDue && !conditions().isPaused) deliver(queue.shift()!.frame);
  }

  function takeAll(): string[] {
    for (const { cancel } of queue) cancel?.();
    return queue.splice(0).map(({ frame }) => frame);
  }

  return {
    send(frame) {
      if (isCut) return;
      const entry: (typeof queue)[number] = { frame, isDue: false };
      const arrive = (): void => {
        entry.isDue = true;
        pump();
      };
      queue.push(entry);
      const { delay } = conditions();
      if (delay > 0) entry.cancel = clock.after(delay, arrive);
      else inMicrotask(arrive);
    },
    resume: () => inMicrotask(pump),
    drain: () => takeAll().forEach((frame) => deliver(frame)),
    cut() {
      isCut = true;
      takeAll();
    },
  };
}
