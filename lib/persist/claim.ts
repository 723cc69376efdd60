/**
 * Keeps a second process off a file. Each puts an empty file beside it, whose name says who it is,
 * and then looks for another's. So no claim can be half written, and none has to be stolen.
 */
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { CommError } from '../errors.js';

/** A holder may be just quitting, or be another that starts, and gives way as this one does. */
const PATIENCE_MS = 500;
const PAUSE_MS = 50;

/** What tells this process from a later one with its id: see `isAlive`. */
let ownStamp: string | undefined;

export const claimOf = (path: string): string =>
  `${path}.claim-${process.pid}-${(ownStamp ??= linuxStampOf(process.pid) ?? String(Date.now()))}`;

/** @throws CommError `FILE_IN_USE`, or the error of a folder that cannot be written. */
export function claim(path: string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const deadline = performance.now() + PATIENCE_MS;
  for (;;) {
    writeFileSync(claimOf(path), '', { mode: 0o600 });
    const holder = findOtherHolder(path);
    if (holder === undefined) break;
    release(path);
    if (performance.now() > deadline) {
      const message = `process ${holder} is using it. To run one copy of an app, call app.requestSingleInstanceLock()`;
      throw new CommError('FILE_IN_USE', message);
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2 * PAUSE_MS * Math.random());
  }
  for (const [draft] of findBeside(path, /^(\.\w+)?\.tmp-[\da-f]{16}$/)) remove(draft);
}

export const release = (path: string): void => remove(claimOf(path));

function remove(path: string): void {
  try {
    rmSync(path);
  } catch {
    // It is gone, or else stays as litter that stops nobody.
  }
}

function findBeside(path: string, suffix: RegExp): [path: string, ...groups: string[]][] {
  const [folder, name] = [dirname(path), basename(path)];
  return readdirSync(folder).flatMap((other) => {
    const match = other.startsWith(name) && suffix.exec(other.slice(name.length));
    return match ? [[join(folder, other), ...match.slice(1)] as [string]] : [];
  });
}

function findOtherHolder(path: string): number | undefined {
  for (const [file, pid, stamp] of findBeside(path, /^\.claim-([1-9]\d*)-(\w+)$/)) {
    if (file === claimOf(path)) continue;
    if (isAlive(Number(pid), stamp!)) return Number(pid);
    remove(file);
  }
  return undefined;
}

/** Ids are used again, above all after a restart. Elsewhere than on Linux, a stamp is a time. */
function isAlive(pid: number, stamp: string): boolean {
  if (linuxStampOf(process.pid)) return linuxStampOf(pid) === stamp;
  try {
    process.kill(pid, 0);
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).code !== 'EPERM') return false;
  }
  return pid !== process.pid && !(startTimeOf(pid) > Number(stamp));
}

/** The boot, and the tick of it in which a process began. `undefined` if that has ended. */
function linuxStampOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').slice(0, 8);
    return fields[0] === 'Z' ? undefined : `${boot}_${fields[19]}`;
  } catch {
    return undefined;
  }
}

/** NaN if the system does not say. */
export function startTimeOf(pid: number): number {
  const [command, ...args] =
    process.platform === 'win32'
      ? ['powershell', '-NoProfile', '-Command', `(Get-Process -Id ${pid}).StartTime.ToString('o')`]
      : ['ps', '-o', 'lstart=', '-p', String(pid)];
  try {
    const env = { ...process.env, LC_ALL: 'C' };
    return Date.parse(
      String(execFileSync(command!, args, { env, timeout: 2000, windowsHide: true })).trim(),
    );
  } catch {
    return NaN;
  }
}
