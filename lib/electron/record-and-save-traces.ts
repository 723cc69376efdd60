/** The one recording of main, for traces and for the debugger's window. */
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { decodeText } from '../codec/parse-edited-json.js';
import { createRecording, type Recording } from '../debugger/recording.js';
import { readTrace } from '../debugger/trace-file.js';
import { CommError, messageOf } from '../errors.js';
import { linkOf } from '../link/connect.js';
import type { Router } from '../router/types.js';
import { expect, expectOptions, TEXT } from '../values/check-arguments.js';
import { processSingleton } from '../values/process-singleton.js';
import { electron, mainProcess } from './main-process.js';

const current = processSingleton('recording', () => ({
  recording: undefined as Recording | undefined,
  /** The app has asked for it, and may save it even after it has stopped. */
  isKept: false,
}));

const SMALLEST = 64 * 1024;

export const findRouter = (): Router | undefined => mainProcess.running?.router;

function makeRecording(maxBytes?: number): Recording {
  const recording = createRecording(linkOf(undefined), findRouter, maxBytes);
  mainProcess.onRouter = recording.follow;
  return (current.recording = recording);
}

/** The recording for the debugger's window, and what to call when that has let go of it. */
export function borrowRecording(): [Recording, giveBack: () => void] {
  function giveBack(): void {
    if (!current.isKept) current.recording = mainProcess.onRouter = undefined;
  }
  return [current.recording ?? makeRecording(), giveBack];
}

/**
 * Records in main from now on, with no window open, and returns what stops that. The newest
 * `maxBytes` are kept; default 64 MiB. If the debugger or another call records already, that goes on.
 */
export function startRecording(options: { maxBytes?: number } = {}): () => void {
  expectOptions(options, 'startRecording', {
    maxBytes: [
      `a whole number from ${SMALLEST}`,
      (value) => Number.isSafeInteger(value) && (value as number) >= SMALLEST,
    ],
  });
  current.isKept = true;
  const recording = current.recording?.isHeld()
    ? current.recording
    : makeRecording(options.maxBytes);
  return recording.hold();
}

const pathOf = (file: string): string => resolve(electron.app.getPath('userData'), file);

/**
 * Writes the recording, which `openDebugger({ trace })` can show. A relative `file` lies in
 * `userData`. Resolves to its full path.
 */
export async function saveTrace(file: string): Promise<string> {
  expect(file, 'saveTrace: file', TEXT);
  if (!current.recording)
    throw new CommError('NOT_ALLOWED', 'call startRecording() before saveTrace()');
  const path = pathOf(file);
  try {
    const text = await current.recording.toTrace();
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text, { mode: 0o600 });
    return path;
  } catch (cause) {
    throw new CommError('SAVE_FAILED', `${path} was not saved: ${messageOf(cause)}`, { cause });
  }
}

/** @throws CommError `LOAD_FAILED` unless the file is a sound trace. */
export async function loadTrace(file: string): Promise<string> {
  try {
    const text = decodeText(await readFile(pathOf(file)));
    readTrace(text);
    return text;
  } catch (cause) {
    throw new CommError('LOAD_FAILED', `${pathOf(file)}: ${messageOf(cause)}`, { cause });
  }
}
