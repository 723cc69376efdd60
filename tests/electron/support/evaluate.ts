/**
 * Corrects two faults of Playwright's `evaluate`, for an app, its windows and its pages.
 *
 * - The inspector runs a script in the middle of whatever main is doing. Destroying a window in its
 *   page's `focus` event crashes Electron. So a script for main waits for a task of its own. A
 *   microtask would still run inside Electron's current event.
 * - The inspector loses its reply if garbage is collected just after the script has finished. So
 *   the process keeps the result until the test has received it, and the test asks again.
 */
import type { ElectronApplication, Page } from 'playwright-core';

interface Call {
  id: number;
  /** Earlier calls whose results the test has received. */
  answered: number[];
  text: string;
  isFunction: boolean;
  arg: unknown;
  needsOwnTask: boolean;
}

interface Target {
  evaluate(script: never, arg: never): Promise<unknown>;
}

let lastId = 0;

/** Repeats a step for as long as the inspector loses its reply. The step must be safe to repeat. */
export async function untilAnswered<Result>(step: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await step();
    } catch (error) {
      if (!String(error).includes('Resulting promise was garbage collected')) throw error;
    }
  }
}

/** Runs in the app. Before the call, Playwright passes Electron's module, a window, or nothing. */
function runOnce(...args: unknown[]): unknown {
  const { id, answered, text, isFunction, arg, needsOwnTask } = args.pop() as Call;
  const scope = globalThis as unknown as Record<symbol, Map<number, unknown>>;
  const results = (scope[Symbol.for('results of test scripts')] ??= new Map());
  for (const earlier of answered) results.delete(earlier);

  const run = () => (isFunction ? (0, eval)(`(${text})`)(...args, arg) : (0, eval)(text));
  if (!results.has(id)) {
    results.set(id, needsOwnTask ? new Promise((wake) => setImmediate(wake)).then(run) : run());
  }
  return results.get(id);
}

function wrapEvaluate<Given extends Target>(target: Given, needsOwnTask: boolean): Given {
  const evaluate = target.evaluate.bind(target) as (run: unknown, call: Call) => Promise<unknown>;
  const answered: number[] = [];
  target.evaluate = (script: unknown, arg: unknown) => {
    const call: Call = {
      id: ++lastId,
      answered: answered.splice(0),
      text: String(script),
      isFunction: typeof script === 'function',
      arg,
      needsOwnTask,
    };
    return untilAnswered(() => evaluate(runOnce, call)).finally(() => answered.push(call.id));
  };
  return target;
}

export function correctEvaluate(electron: ElectronApplication): void {
  wrapEvaluate(electron, true);

  const browserWindow = electron.browserWindow.bind(electron);
  electron.browserWindow = async (page) =>
    wrapEvaluate(await untilAnswered(() => browserWindow(page)), true);

  const wrapPage = (page: Page) => void wrapEvaluate(page, false);
  electron.windows().forEach(wrapPage);
  electron.on('window', wrapPage);
}
