// What every side's page shares.

export const setUp = JSON.parse(decodeURI(location.hash.slice(1)));

/** Lets main call these functions. */
export function offer(functions) {
  globalThis.bench = { ...globalThis.bench, ...functions };
}

/** Returns `until(test)`, which resolves when the test passes after a change that `watch` reports. */
export function createWaiter(watch) {
  let waiting;
  const check = () => {
    if (!waiting?.test()) return;
    waiting.resolve();
    waiting = undefined;
  };
  watch(check);
  return (test) =>
    new Promise((resolve) => {
      waiting = { test, resolve };
      check();
    });
}

/** The receiving end of a burst. Each of `counts`, in turn, must have risen by what was sent. */
export function receiveBursts(until, counts) {
  let goals;
  offer({
    expect: (count) => void (goals = counts.map((read) => read() + count)),
    arrived: () => until(() => counts.every((read, index) => read() === goals[index])),
  });
}

/** The milliseconds that one of `count` steps takes, when each waits for the last. */
export async function timeSteps(count, step) {
  const start = performance.now();
  for (let index = 0; index < count; index++) await step(index);
  return { ms: (performance.now() - start) / count };
}

/** Times `makeStore`, whose state must then have all of main's rows. */
export function timeFirstLine(makeStore) {
  const start = performance.now();
  const { length } = makeStore({ rows: (rows = []) => rows }).getState().rows;
  const ms = performance.now() - start;
  offer({
    firstLine() {
      if (length !== setUp.rows) throw new Error('Rows are missing.');
      return ms;
    },
  });
}

/** Call it with the page's store. The clock has run since the page's HTML began to arrive. */
export function timeStart(store) {
  const ms = performance.now() - performance.getEntriesByType('navigation')[0].responseStart;
  offer({
    started() {
      if (store.getState().ticks !== 0) throw new Error('The store has no state.');
      return ms;
    },
  });
}
