/** Runs long work in short slices of time, so that the process goes on answering messages. */
import { processSingleton } from '../values/process-singleton.js';

/** Work that yields wherever it may be interrupted. */
export type Steps<Result = void> = Generator<void, Result>;

/** All tasks together get this long before the event loop runs again. */
const SLICE_MS = 4;

/** For each unfinished task, the function that runs its next slice. */
const tasks = (): Set<() => void> => processSingleton('background-tasks', () => new Set());

/** A page has no `setImmediate`, and its timers are throttled while it is hidden. */
function inNextTask(run: () => void): void {
  if (typeof setImmediate === 'function') return void setImmediate(run);
  if (typeof MessageChannel !== 'function') return void setTimeout(run);
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    run();
  };
  port2.postMessage(null);
}

/** Returns the function that cancels the work. `steps` must not throw. */
export function runInBackground(steps: Steps, onDone: () => void): () => void {
  const running = tasks();
  function runSlice(): void {
    const end = performance.now() + SLICE_MS / running.size;
    while (!steps.next().done) if (performance.now() >= end) return;
    running.delete(runSlice);
    onDone();
  }
  function continueLater(): void {
    inNextTask(() => {
      if (running.has(runSlice)) runSlice();
      if (running.has(runSlice)) continueLater();
    });
  }
  running.add(runSlice);
  continueLater();
  return () => void running.delete(runSlice);
}

/** Resolves when the event loop has had a turn. */
export const yieldToEventLoop = (): Promise<void> =>
  new Promise((resolve) => runInBackground((function* () {})(), resolve));

/** For a test network, whose timers may be fake. Returns whether there was any work. */
export function advanceBackgroundTasks(): boolean {
  const running = [...tasks()];
  for (const runSlice of running) if (tasks().has(runSlice)) runSlice();
  return running.length > 0;
}
