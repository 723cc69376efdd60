/**
 * Starts main's recording, and saves and loads trace files. There is one recording, which
 * `startRecording` and the debugger's window share.
 */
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
  /**
   * Set once the app has called `startRecording`. The recording is then kept after it has stopped,
   * because the app may still save it.
   */
  isStartedByApp: false,
}));

const MIN_RECORDING_BYTES = 64 * 1024;

export const findRouter = (): Router | undefined => mainProcess.running?.router;

function makeRecording(maxBytes?: number): Recording {
  const recording = createRecording(linkOf(undefined), findRouter, maxBytes);
  mainProcess.onRouterStarted = recording.attachToRouter;
  return (current.recording = recording);
}

/**
 * Returns the recording for the debugger's window, and a function to call when that window closes.
 */
export function acquireRecording(): [Recording, release: () => void] {
  function release(): void {
    if (!current.isStartedByApp) current.recording = mainProcess.onRouterStarted = undefined;
  }
  return [current.recording ?? makeRecording(), release];
}

/**
 * Starts recording the app's messages without opening the debugger, and returns a function that
 * stops recording. Call this in main. If the debugger or an earlier call is already recording, that
 * recording continues.
 *
 * @example
 * ```ts
 * import { saveTrace, startRecording } from 'electron-redux-comm/debugger';
 *
 * startRecording({ maxBytes: 8 * 1024 * 1024 });
 *
 * export const reportBug = () => saveTrace('bug-report.trace.json');
 * ```
 */
export function startRecording(
  options: {
    /** How much to keep, at least 64 KiB. The oldest records are dropped. Default: 64 MiB. */
    maxBytes?: number;
  } = {},
): () => void {
  expectOptions(options, 'startRecording', {
    maxBytes: [
      `a whole number from ${MIN_RECORDING_BYTES}`,
      (value) => Number.isSafeInteger(value) && (value as number) >= MIN_RECORDING_BYTES,
    ],
  });
  current.isStartedByApp = true;
  const recording = current.recording?.isActive()
    ? current.recording
    : makeRecording(options.maxBytes);
  return recording.retain();
}

const pathOf = (file: string): string => resolve(electron.app.getPath('userData'), file);

/**
 * Saves the recording as a trace file, which `openDebugger({ trace })` can show. Resolves to the
 * file's full path. Call this in main.
 *
 * @param file - A relative path is resolved against `userData`.
 * @throws CommError `NOT_ALLOWED` if there is no recording; `SAVE_FAILED` if the file cannot be
 *   written.
 *
 * @example
 * ```ts
 * import { shell } from 'electron';
 * import { saveTrace, startRecording } from 'electron-redux-comm/debugger';
 *
 * startRecording();
 *
 * export async function reportBug() {
 *   shell.showItemInFolder(await saveTrace('bug-report.trace.json'));
 * }
 * ```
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

/** @throws CommError `LOAD_FAILED` unless the file is a valid trace. */
export async function loadTrace(file: string): Promise<string> {
  try {
    const text = decodeText(await readFile(pathOf(file)));
    readTrace(text);
    return text;
  } catch (cause) {
    throw new CommError('LOAD_FAILED', `${pathOf(file)}: ${messageOf(cause)}`, { cause });
  }
}
