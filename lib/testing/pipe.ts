import { soon } from '../link/timers.js';

/** One direction of an in-memory transport. Frames keep their order, whatever the delay. */
export interface Pipe {
  send(frame: string): void;
  setDelay(ms: number): void;
  setPaused(isPaused: boolean): void;
  /** Drops what is on its way, and all that is sent later. */
  cut(): void;
  /** Delivers at once what is on its way. */
  drain(): void;
}

/** Counts the frames that are on their way, in all pipes of a network. */
export interface Traffic {
  moving: number;
  total: number;
}

export function createPipe(traffic: Traffic, deliver: (frame: string) => void): Pipe {
  const queue: { frame: string; isDue: boolean }[] = [];
  let delay = 0;
  let isPaused = false;
  let isCut = false;

  function pump(): void {
    while (!isPaused && queue[0]?.isDue) deliver(queue.shift()!.frame);
  }

  function later(ms: number, run: () => void): void {
    traffic.moving++;
    traffic.total++;
    const arrive = (): void => {
      traffic.moving--;
      run();
    };
    if (ms > 0) setTimeout(arrive, ms);
    else soon(arrive);
  }

  return {
    send(frame) {
      if (isCut) return;
      const entry = { frame, isDue: false };
      queue.push(entry);
      later(delay, () => {
        entry.isDue = true;
        pump();
      });
    },
    setDelay: (ms) => void (delay = ms),
    setPaused(paused) {
      isPaused = paused;
      later(0, pump);
    },
    cut() {
      isCut = true;
      queue.length = 0;
    },
    drain() {
      for (const { frame } of queue.splice(0)) deliver(frame);
    },
  };
}
