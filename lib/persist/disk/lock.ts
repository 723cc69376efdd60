/**
 * Keeps a second process from writing the file. The operating system holds the lock, and releases it
 * when the process ends in any way. So a lock file that a crash leaves behind stops nobody.
 */
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { CommError } from '../../errors.js';
import { attempt, BUSY_TIMEOUT_MS, codeOf, statFile } from './file-operations.js';
import { lockOf } from './file-names.js';
import { isWindows, type Task } from './sync-or-async-task.js';

export interface Lock {
  /** False once the lock file has been deleted, since another process could then make a new one. */
  isHeld(): Task<boolean>;
  /**
   * @param busyTimeoutMs is how long to wait for a program that only reads the lock file.
   * @throws CommError `FILE_IN_USE`, or the error of a folder that cannot be written for now.
   */
  acquire(busyTimeoutMs?: number): Task;
  release(): void;
}

/** The holder may be just quitting, as when an app relaunches itself. */
const TIMEOUT_MS = 500;
const PAUSE_MS = 50;

const { O_CREAT, O_NONBLOCK, O_RDWR } = fs.constants;
/** Node has no names for these: libuv's `UV_FS_O_EXLOCK`, and the `O_EXLOCK` of macOS and the BSDs. */
const WINDOWS_EXCLUSIVE = 0x10000000;
const BSD_EXCLUSIVE = 0x20;

const isLinux = process.platform === 'linux';
const EXCLUSIVE = isWindows ? WINDOWS_EXCLUSIVE : isLinux ? 0 : BSD_EXCLUSIVE | O_NONBLOCK;

interface Held {
  inode: number;
  unlock(): void;
}

export function createLock(path: string): Lock {
  const lockFile = lockOf(path);
  let held: Held | undefined;

  const isCurrent = ({ inode }: Held): boolean =>
    isWindows || fs.statSync(lockFile, { throwIfNoEntry: false })?.ino === inode;

  function release(): void {
    if (!held) return;
    // Windows cannot delete the file while it is locked. Elsewhere it must go first, or it might
    // by then be the next holder's.
    if (isWindows) held.unlock();
    try {
      if (isCurrent(held)) fs.unlinkSync(lockFile);
    } catch {
      // A lock file that stays behind does no harm.
    }
    if (!isWindows) held.unlock();
    held = undefined;
  }

  return {
    *isHeld() {
      return !!held && (isWindows || (yield* statFile(lockFile))?.ino === held.inode);
    },
    *acquire(busyTimeoutMs = BUSY_TIMEOUT_MS) {
      release();
      yield* attempt('mkdir', dirname(path), { recursive: true, mode: 0o700 });
      const start = performance.now();
      for (;;) {
        held = tryLock(lockFile);
        // The last holder may have deleted the file between our opening and locking it.
        if (held && isCurrent(held)) return;
        release();
        const waitedMs = performance.now() - start;
        if (isOnlyBeingRead(lockFile)) {
          if (waitedMs > busyTimeoutMs) throw new Error('another program has its lock file open');
        } else if (waitedMs > TIMEOUT_MS) {
          const advice = 'To run one copy of an app, call app.requestSingleInstanceLock()';
          throw new CommError('FILE_IN_USE', `${nameHolder(lockFile)} is using it. ${advice}`);
        }
        yield PAUSE_MS;
      }
    },
    release,
  };
}

/** `undefined` if another process has the lock. */
function tryLock(lockFile: string): Held | undefined {
  const descriptor = openLockFile(lockFile);
  if (descriptor === undefined) return undefined;
  const { dev, ino } = fs.fstatSync(descriptor);
  const unlock = isLinux ? lockOnLinux(descriptor, `${dev}-${ino}`) : () => {};
  if (!unlock) return void fs.closeSync(descriptor);
  try {
    fs.writeSync(descriptor, String(process.pid).padEnd(10), 0);
  } catch {
    // The process id only serves another process's error message.
  }
  return {
    inode: ino,
    unlock() {
      unlock();
      fs.closeSync(descriptor);
    },
  };
}

function openLockFile(lockFile: string): number | undefined {
  try {
    return fs.openSync(lockFile, O_RDWR | O_CREAT | EXCLUSIVE, 0o600);
  } catch (thrown) {
    if (['EBUSY', 'EAGAIN'].includes(codeOf(thrown))) return undefined;
    // Some network drives have no locks. Saving there without one beats not saving.
    if (codeOf(thrown) === 'ENOTSUP') return fs.openSync(lockFile, O_RDWR | O_CREAT, 0o600);
    throw thrown;
  }
}

/**
 * Node cannot call flock(2), so the `flock` program does, on a descriptor that it inherits. The lock
 * belongs to the open file, and so it outlives that program. It holds across containers too.
 *
 * Where the program is missing, or the file system has no locks, an abstract socket serves as the
 * lock: only one process can bind its name. That does not hold across network namespaces.
 */
function lockOnLinux(descriptor: number, fileId: string): (() => void) | undefined {
  const { status, stderr } = spawnSync('flock', ['-n', '3'], {
    cwd: '/',
    env: { PATH: `/usr/bin:/bin:${process.env.PATH ?? ''}` },
    stdio: ['ignore', 'ignore', 'pipe', descriptor],
  });
  if (status === 0) return () => {};
  if (status === 1 && stderr.length === 0) return undefined;

  const server = createServer((socket) => socket.destroy()).on('error', () => {});
  server.listen({ path: `\0electron-redux-comm-${fileId}`, exclusive: true }).unref();
  return server.listening ? () => void server.close() : undefined;
}

/**
 * On Windows, any program that has a leftover lock file open keeps it from being locked, as a virus
 * scanner may. A copy of the app would let nobody read the file.
 */
function isOnlyBeingRead(lockFile: string): boolean {
  if (!isWindows) return false;
  try {
    fs.closeSync(fs.openSync(lockFile, 'r'));
    return true;
  } catch {
    return false;
  }
}

function nameHolder(lockFile: string): string {
  try {
    const id = Number(fs.readFileSync(lockFile, 'utf8'));
    if (id > 0) return `process ${id}`;
  } catch {
    // Windows lets nobody read a locked file.
  }
  return 'another process';
}
