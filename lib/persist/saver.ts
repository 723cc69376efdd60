/** Decides when the file is written. */
import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import { after } from '../link/timers.js';
import type { Disk } from './disk.js';

export interface Saver {
  /** Has a save follow within `DELAY_MS`. */
  schedule(): void;
  /** These two fail unless all earlier changes are on disk. That has been reported. */
  flush(): Promise<void>;
  flushNow(): void;
  close(): void;
}

export interface SaverSpec {
  path: string;
  disk: Disk;
  /** What the file holds, and whether it must be written even if the state does not change. */
  bytes: Buffer | undefined;
  mustSave: boolean;
  /** Says whether the state has changed since the last call. */
  update(): boolean;
  render(): Buffer;
  findFault(): CommErrorPayload | undefined;
  report(error: CommErrorPayload): void;
}

const DELAY_MS = 500;
const LONGEST_RETRY_MS = 8000;

export function createSaver(spec: SaverSpec): Saver {
  const { path, disk, update, render, findFault, report } = spec;
  /** What the file is known to hold. */
  let onDisk = spec.bytes;
  let isBehind = spec.mustSave;
  /** Failures in a row. Only the first is reported. */
  let failures = 0;
  /** Counts the saves that had something to write. */
  let serial = 0;
  let last: Promise<void> = Promise.resolve();
  let waiting: Promise<void> | undefined;
  let cancelTimer: (() => void) | undefined;
  let isClosed = false;

  function schedule(): void {
    if (isClosed) return;
    const ms = Math.min(DELAY_MS * 2 ** failures, LONGEST_RETRY_MS);
    cancelTimer ??= after(ms, () => {
      cancelTimer = undefined;
      void flush();
    });
  }

  /** What is to be written, if anything. */
  function begin(): Buffer | undefined {
    if (update()) isBehind = true;
    if (disk.isGone()) [onDisk, isBehind] = [undefined, true];
    if (!isBehind) return undefined;
    const bytes = render();
    if (onDisk?.equals(bytes)) return void (isBehind = false);
    onDisk = undefined;
    serial++;
    return bytes;
  }

  function finish(bytes: Buffer): void {
    [onDisk, isBehind, failures] = [bytes, false, 0];
  }

  function fail(thrown: unknown): never {
    const error = toPayload(thrown, 'SAVE_FAILED', `${path} was not saved: `);
    if (failures++ === 0) report(error);
    schedule();
    throw new CommError(error.code, error.message, { cause: thrown });
  }

  function checkSaved(): void {
    if (isBehind) throw new CommError('SAVE_FAILED', `${path} was not saved`);
    const fault = findFault();
    if (fault) throw new CommError(fault.code, fault.message, { path: fault.path });
  }

  async function save(): Promise<void> {
    waiting = undefined;
    try {
      const bytes = isClosed ? undefined : begin();
      const own = serial;
      if (bytes) await disk.write(bytes);
      if (bytes && own === serial) finish(bytes);
    } catch (thrown) {
      fail(thrown);
    }
    checkSaved();
  }

  function flush(): Promise<void> {
    last = waiting ??= last.then(save, save);
    last.catch(() => {});
    return last;
  }

  return {
    schedule,
    flush,
    flushNow() {
      try {
        const bytes = begin();
        if (bytes) disk.writeNow(bytes);
        if (bytes) finish(bytes);
      } catch (thrown) {
        fail(thrown);
      }
      checkSaved();
    },
    close() {
      isClosed = true;
      cancelTimer?.();
    },
  };
}
