/** File operations that tolerate a busy file, a partial write and a power cut. */
import { createHash } from 'node:crypto';
import { constants, type Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { incomingOf, temporaryNameFor } from './file-names.js';
import { inTimeSlices, runNow, type Call, type Task } from './sync-or-async-task.js';

/** How long a call is retried, as when a virus scanner or a sync client has the file open. */
export const BUSY_TIMEOUT_MS = 2000;
const MAX_PAUSE_MS = 100;
const BUSY_CODES = ['EBUSY', 'EPERM', 'EACCES', 'EAGAIN', 'EMFILE', 'ENFILE'];

/** Some folders always refuse these calls, as those of Windows Store apps and redirected profiles do. */
const NO_RENAME_CODES = ['EXDEV', 'UNKNOWN', 'ENOSYS', 'ENOTSUP'];
const NO_FSYNC_CODES = ['EINVAL', 'ENOSYS', 'ENOTSUP'];

const MEGABYTE = 2 ** 20;

export const codeOf = (thrown: unknown): string => (thrown as NodeJS.ErrnoException)?.code ?? '';

export const sizeOfChunks = (chunks: readonly Buffer[]): number =>
  chunks.reduce((size, chunk) => size + chunk.length, 0);

/** Makes a file system call, and retries it while the file is busy. */
export const call = <Result = void>(...instruction: Call): Task<Result> =>
  whileBusy(instruction, callOnce<Result>);

function* callOnce<Result>(instruction: Call): Task<Result> {
  return (yield instruction) as Result;
}

function* whileBusy<Result>(
  instruction: Call,
  tryCall: (instruction: Call) => Task<Result>,
): Task<Result> {
  const deadline = performance.now() + BUSY_TIMEOUT_MS;
  for (let pause = 5; ; pause = Math.min(2 * pause, MAX_PAUSE_MS)) {
    try {
      return yield* tryCall(instruction);
    } catch (thrown) {
      if (!isBusy(instruction, codeOf(thrown)) || performance.now() > deadline) throw thrown;
    }
    yield pause;
  }
}

/**
 * Windows gives `EACCES` for a busy file. A file that is being created cannot be busy, so there it
 * is a real permission error.
 */
const isBusy = ([, , flags]: Call, code: string): boolean =>
  BUSY_CODES.includes(code) && !(code === 'EACCES' && flags === 'wx');

/** Like `call`, but gives `undefined` if there is no such file. */
export function* callIfPresent<Result = void>(...instruction: Call): Task<Result | undefined> {
  try {
    return yield* call<Result>(...instruction);
  } catch (thrown) {
    if (codeOf(thrown) === 'ENOENT') return undefined;
    throw thrown;
  }
}

/** Makes a call whose failure does no harm, and says whether it succeeded. */
export function* attempt(...instruction: Call): Task<boolean> {
  try {
    yield instruction;
    return true;
  } catch {
    return false;
  }
}

/** A file's contents. If `copyOver` was interrupted, these are the contents that it was writing. */
export function* readFile(path: string): Task<Buffer | undefined> {
  const bytes = yield* callIfPresent<Buffer>('readFile', path);
  const incoming = bytes && (yield* callIfPresent<Buffer>('readFile', incomingOf(path)));
  return incoming && isStartOf(bytes, incoming) ? incoming : bytes;
}

/** After a power cut, a file can have zeros in place of what was written last. */
function isStartOf(part: Buffer, whole: Buffer): boolean {
  let { length } = part;
  while (length > 0 && part[length - 1] === 0) length--;
  return part.subarray(0, length).equals(whole.subarray(0, length));
}

export const statFile = (path: string): Task<Stats | undefined> => callIfPresent('lstat', path);

/** The paths of the files whose names are that of `path` plus a suffix that matches. */
export function* findBeside(path: string, suffix: RegExp): Task<string[]> {
  const [folder, name] = [dirname(path), basename(path)];
  const names = (yield* callIfPresent<string[]>('readdir', folder)) ?? [];
  return names
    .filter((other) => other.startsWith(name) && suffix.test(other.slice(name.length)))
    .sort()
    .map((other) => join(folder, other));
}

/** The SHA-256 of a file's contents, in hexadecimal. */
export function hashOf(chunks: readonly Buffer[]): Task<string> {
  function* steps(): Generator<void, string> {
    const hash = createHash('sha256');
    for (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += MEGABYTE) {
        yield void hash.update(chunk.subarray(at, at + MEGABYTE));
      }
    }
    return hash.digest('hex');
  }
  return inTimeSlices(steps());
}

/** Writes the chunks from `position` on, and waits until they are on the disk. */
export function* writeAt(
  path: string,
  flags: 'w' | 'wx' | 'r+',
  position: number,
  chunks: readonly Buffer[],
): Task {
  const descriptor = yield* call<number>('open', path, flags, 0o600);
  try {
    for (const chunk of sizeOfChunks(chunks) < MEGABYTE ? [Buffer.concat(chunks)] : chunks) {
      // A disk that is nearly full takes a part of a write, and refuses only the rest.
      for (let at = 0; at < chunk.length;) {
        at += yield* call<number>('write', descriptor, chunk, at, chunk.length - at, position + at);
      }
      position += chunk.length;
    }
    yield* syncFile(descriptor);
  } finally {
    yield* attempt('close', descriptor);
  }
}

function* syncFile(descriptor: number): Task {
  try {
    yield ['fsync', descriptor];
  } catch (thrown) {
    if (!NO_FSYNC_CODES.includes(codeOf(thrown))) throw thrown;
  }
}

/** Makes a file that only its owner can read. If that fails, no part of the file is left. */
export function* createFile(path: string, chunks: readonly Buffer[]): Task {
  try {
    yield* writeAt(path, 'wx', 0, chunks);
  } catch (thrown) {
    yield* attempt('unlink', path);
    throw thrown;
  }
}

/** Writes a temporary file beside `path`, and passes its name to `use`, which should rename it. */
export function* withTemporaryFile(
  path: string,
  chunks: readonly Buffer[],
  use: (temporary: string) => Task,
): Task {
  const temporary = temporaryNameFor(path);
  yield* createFile(temporary, chunks);
  try {
    yield* use(temporary);
  } catch (thrown) {
    yield* attempt('unlink', temporary);
    throw thrown;
  }
}

/** After a crash at any point, the file has either its old contents or all of the new. */
export const replaceFile = (path: string, chunks: readonly Buffer[]): Task =>
  withTemporaryFile(path, chunks, (temporary) => renameOver(temporary, path));

/** @param check may throw. It runs right before each try, and the event loop does not turn in between. */
export function* renameOver(source: string, target: string, check?: () => Task): Task {
  function* checkAndRename(instruction: Call): Task {
    if (!check) return yield* callOnce<void>(instruction);
    runNow(check());
    runNow(callOnce(instruction));
  }
  yield* checkReplaceable(target, yield* statFile(target));
  try {
    yield* whileBusy(['rename', source, target], checkAndRename);
  } catch (thrown) {
    if (!NO_RENAME_CODES.includes(codeOf(thrown))) throw thrown;
    // The copy is synchronous. A call of a cancelled task could otherwise land after the last save.
    runNow(copyOver(source, target));
  }
  yield* syncFolder(dirname(target));
}

/**
 * Does the work of a rename, with plain writes. The target is emptied and written again, so a crash can
 * leave only a start of its new contents. These are therefore first written to a second file, in full.
 */
function* copyOver(source: string, target: string): Task {
  yield* finishCopy(target);
  const bytes = yield* call<Buffer>('readFile', source);
  yield* createFile(incomingOf(target), [bytes]);
  yield* syncFolder(dirname(target));
  yield* writeAt(target, 'w', 0, [bytes]);
  yield* call('unlink', incomingOf(target));
  yield* attempt('unlink', source);
}

/** Completes a `copyOver` that had begun to overwrite its target, and drops any other. */
export function* finishCopy(target: string): Task {
  const incoming = yield* callIfPresent<Buffer>('readFile', incomingOf(target));
  if (!incoming) return;
  // The write is synchronous, for the reason that `renameOver` gives.
  if ((yield* readFile(target))?.equals(incoming)) runNow(writeAt(target, 'w', 0, [incoming]));
  yield* call('unlink', incomingOf(target));
}

/** Removes a file. On Windows, the name of a file that is open is set free only by a rename. */
export function* discard(file: string, temporary: string): Task {
  try {
    yield* callIfPresent('rename', file, temporary);
  } catch (thrown) {
    if (!NO_RENAME_CODES.includes(codeOf(thrown))) throw thrown;
    temporary = file;
  }
  yield* callIfPresent('unlink', temporary);
}

/** A rename would succeed in these cases, and silently undo what the user has set up. */
export function* checkReplaceable(path: string, stats: Stats | undefined): Task {
  if (!stats) return;
  if (stats.isSymbolicLink()) throw new Error(`${basename(path)} has become a link`);
  const isWritable = (stats.mode & 0o200) !== 0 && (yield* mayWrite(path));
  if (!isWritable) throw new Error(`${basename(path)} is read-only`);
}

function* mayWrite(path: string): Task<boolean> {
  try {
    yield ['access', path, constants.W_OK];
  } catch (thrown) {
    return codeOf(thrown) !== 'EACCES';
  }
  return true;
}

/** A new name outlasts a power cut once its folder is synced. Windows refuses, and has no need. */
export function* syncFolder(folder: string): Task {
  let descriptor: unknown;
  try {
    descriptor = yield ['open', folder, 'r'];
  } catch {
    return;
  }
  yield* attempt('fsync', descriptor);
  yield* attempt('close', descriptor);
}
