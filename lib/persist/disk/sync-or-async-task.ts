/**
 * Routine saves must not block main, and the save at an exit cannot wait for a callback. So that
 * each procedure is written only once, it is a generator that yields its file system calls. `runNow`
 * makes those calls synchronously, and `runInBackground` makes them asynchronously.
 */
import fs from 'node:fs';

type CallName =
  | 'access'
  | 'close'
  | 'fsync'
  | 'link'
  | 'lstat'
  | 'mkdir'
  | 'open'
  | 'readFile'
  | 'readdir'
  | 'rename'
  | 'unlink'
  | 'write';

export type Call = [name: CallName, ...args: unknown[]];

/** A call to make, or a number of milliseconds to pause. A pause of 0 lets the event loop turn. */
export type Instruction = Call | number;

export type Task<Result = void> = Generator<Instruction, Result, unknown>;

type AnyFunction = (...args: unknown[]) => unknown;
const functions = fs as unknown as Record<string, AnyFunction>;

export const isWindows = process.platform === 'win32';

/** How long a task may compute before it lets the event loop turn. */
const TIME_SLICE_MS = 1;

export function runNow<Result>(task: Task<Result>): Result {
  let next = task.next();
  while (!next.done) {
    let result: unknown;
    try {
      result = performNow(next.value);
    } catch (thrown) {
      next = task.throw(thrown);
      continue;
    }
    next = task.next(result);
  }
  return next.value;
}

function performNow(instruction: Instruction): unknown {
  if (typeof instruction === 'number') {
    return Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, instruction);
  }
  const [name, ...args] = instruction;
  return functions[`${name}Sync`]!(...args);
}

/**
 * Starts the task in a microtask, and returns a function that cancels it. The task must not throw.
 *
 * A cancelled task is never resumed, but the one call that it was waiting for may still take effect.
 * Cancelling gives a promise that resolves when that call is over, and the task's files are closed.
 */
export function runInBackground(task: Task): () => Promise<void> {
  const descriptors = new Set<unknown>();
  let isCancelled = false;
  let isPaused = false;

  async function run(): Promise<void> {
    let outcome: Outcome = {};
    while (!isCancelled) {
      const next = outcome.error ? task.throw(outcome.error) : task.next(outcome.result);
      if (next.done || isCancelled) break;
      isPaused = typeof next.value === 'number';
      outcome = await perform(next.value);
      if (typeof next.value === 'number') continue;

      const [name, first, second] = next.value;
      if (name === 'close') descriptors.delete(first);
      if (outcome.error) continue;
      if (name === 'open') descriptors.add(outcome.result);
      // A temporary file that appears after the cancellation would otherwise stay behind.
      const created = name === 'link' ? second : name === 'open' && second === 'wx' && first;
      if (isCancelled && created) await perform(['unlink', created]);
    }
    for (const descriptor of descriptors) await perform(['close', descriptor]);
  }

  const ended = Promise.resolve().then(run);
  return () => {
    isCancelled = true;
    return isPaused && descriptors.size === 0 ? Promise.resolve() : ended;
  };
}

interface Outcome {
  error?: unknown;
  result?: unknown;
}

function perform(instruction: Instruction): Promise<Outcome> {
  return new Promise<Outcome>((resolve) => {
    if (instruction === 0) return void setImmediate(resolve, {});
    if (typeof instruction === 'number') return void setTimeout(resolve, instruction, {});
    const [name, ...args] = instruction;
    // Windows cannot replace a file that is open, and a cancelled read would keep it open.
    if (name === 'readFile' && isWindows) return resolve({ result: performNow(instruction) });
    functions[name]!(...args, (error: unknown, result: unknown) => resolve({ error, result }));
  }).catch((error: unknown) => ({ error }));
}

/** Runs a long computation a few milliseconds at a time, with `between` after each pause. */
export function* inTimeSlices<Result>(
  steps: Iterator<void, Result>,
  between?: () => Task,
): Task<Result> {
  let sliceEnd = performance.now() + TIME_SLICE_MS;
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < sliceEnd) continue;
    yield 0;
    if (between) yield* between();
    sliceEnd = performance.now() + TIME_SLICE_MS;
  }
}
