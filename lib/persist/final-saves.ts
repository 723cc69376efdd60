/**
 * The saves at the end of the process. They are synchronous, so that no quit has to be put off.
 *
 * The app's own `quit` listeners run after ours, and may still dispatch. Messages from other processes
 * go on arriving too. If each of those were saved in full, a large state would keep the app from ending.
 */
import type { CommError } from '../errors.js';
import { inMicrotask } from '../link/timers.js';
import type { OpenFile } from './open.js';

export interface FinalSaves {
  /** Call it when the process is about to end. */
  begin(): void;
  /** Saves a change at once if the process is ending, and says whether it did. */
  saveChange(): boolean;
  close(): void;
}

/** For this long after the exit began, each change is saved as a full snapshot. */
const GRACE_MS = 500;

export function createFinalSaves(file: OpenFile, deliverErrors: () => void): FinalSaves {
  let deadline = -Infinity;
  /** Whether the listeners of the exit are still running. Their changes are always saved. */
  let isInExitEvent = false;
  let hasFailed = false;
  /** Whether there is a change that the snapshot lacks. */
  let needsCompaction = false;
  let isClosed = false;

  function save(compact: boolean): void {
    if (isClosed) return;
    try {
      file.flushNow({ compact, isLast: true });
      hasFailed = false;
    } catch (thrown) {
      // An error with a path is about one value. The rest of the state was saved.
      hasFailed = (thrown as CommError).path === undefined;
    }
    if (compact) file.unlock();
    deliverErrors();
  }

  return {
    begin() {
      deadline = performance.now() + GRACE_MS;
      isInExitEvent = true;
      save(true);
      inMicrotask(() => {
        isInExitEvent = false;
        if (needsCompaction) save(true);
      });
    },
    saveChange() {
      const isInGrace = deadline > 0 && performance.now() < deadline;
      if (!isInGrace && !isInExitEvent) return false;
      needsCompaction = !isInGrace;
      // After the grace period, a failed save is not retried for each change, because each attempt
      // may block until it times out.
      if (isInGrace || !hasFailed) save(isInGrace);
      return true;
    },
    close: () => void (isClosed = true),
  };
}
