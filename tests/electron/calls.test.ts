/** Remote calls between real Electron processes. */
import { describe, expect, test } from '@jest/globals';
import type { CommError } from 'electron-redux-comm';
import type { kit as sharedKit } from './fixtures/stage/kit';
import { useStage, type Actor, type Scriptable } from './support/stage';

type Kit = typeof sharedKit;
type Process = Scriptable<Kit>;

interface Api {
  echo(value: unknown): unknown;
  fail(): void;
  wait(): void;
}

const MAIN = 'ELECTRON_PROCESS';
const stage = useStage();

/** For each call of `wait`, `notes.waits` holds 'running' or the code with which it was aborted. */
function serveApi({ rpc, notes }: Kit): void {
  const waits: string[] = (notes.waits = []);
  rpc.serve<Api>({
    async echo(value) {
      this.progress('half');
      await new Promise((resolve) => setTimeout(resolve));
      return [this.source, value];
    },
    fail() {
      throw Object.assign(new TypeError('disk full'), { code: 'ENOSPC' });
    },
    wait() {
      const index = waits.push('running') - 1;
      this.signal.onabort = () => (waits[index] = this.signal.reason.code);
      this.progress('started');
      return new Promise(() => {});
    },
  });
}

function startWaiting({ rpc, notes }: Kit, target: string): void {
  notes.outcome = 'pending';
  rpc
    .remote<Api>(target)
    .wait()
    .catch(({ code }) => (notes.outcome = code));
}

/** Serves the API in main, or in a new page that has no store. */
async function start(name: string): Promise<Process> {
  const process: Process = name === MAIN ? stage : await stage.open();
  if (name !== MAIN) {
    await process.run(({ comm }, windowName) => void comm.connect({ windowName }), name);
  }
  await process.run(serveApi);
  await process.run(({ comm }, own) => comm.waitForWindow(own), name);
  return process;
}

async function startBoth(from: string, to: string): Promise<[Process, Process]> {
  const server = await start(to);
  const caller = from === to ? server : await start(from);
  await caller.run(({ comm }, name) => comm.waitForWindow(name), to);
  return [caller, server];
}

test.each([
  ['a', MAIN],
  [MAIN, 'a'],
  ['a', 'b'],
  ['a', 'a'],
  [MAIN, MAIN],
])('from %s to %s: a result, progress, errors, an abort and a timeout', async (from, to) => {
  const [caller, server] = await startBoth(from, to);

  const outcomes = await caller.run(async ({ rpc, Immutable }, target) => {
    const failure = (call: Promise<unknown>) => call.catch((error) => error) as Promise<CommError>;
    const progress: unknown[] = [];
    const api = rpc.remote<Api>(target, { onProgress: (value) => progress.push(value) });
    const sent = Immutable.Map([[1n, new Date(5)]]);
    const [source, back] = (await api.echo(sent)) as unknown[];
    const thrown = await failure(api.fail());
    const cause = thrown.cause as CommError;

    const controller = new AbortController();
    const aborting = { signal: controller.signal, onProgress: () => controller.abort() };
    const failures = await Promise.all([
      failure(rpc.remote<Api>(target, aborting).wait()),
      failure(rpc.remote<Api>(target, { timeoutMs: 20 }).wait()),
      failure(rpc.remote(target).other!()),
      failure(rpc.remote('nobody').other!()),
      failure(api.echo(() => {})),
    ]);
    return {
      echo: [source, sent.equals(back), progress],
      thrown: [thrown.code, cause instanceof TypeError, cause.code],
      codes: failures.map(({ code }) => code),
    };
  }, to);

  expect(outcomes).toEqual({
    echo: [from, true, ['half']],
    thrown: ['HANDLER_EXEC_ERROR', true, 'ENOSPC'],
    codes: ['ABORTED', 'TIMEOUT', 'METHOD_NOT_FOUND', 'PEER_NOT_FOUND', 'INVALID_MESSAGE'],
  });
  await server.expect(({ notes }) => notes.waits, ['ABORTED', 'ABORTED']);
});

test('a page with no store and no name can make calls before it has joined', async () => {
  await Promise.all([start(MAIN), start('b')]);
  const page = await stage.open(
    stage.url(async ({ rpc, notes }) => {
      const calls = ['ELECTRON_PROCESS', 'b'].map((name) => rpc.remote<Api>(name).echo(name));
      notes.results = await Promise.all(calls);
    }),
  );
  const name = `window-${page.id}`;
  await page.expect(
    ({ notes }) => notes.results,
    [
      [name, MAIN],
      [name, 'b'],
    ],
  );
});

describe.each([
  ['reloads', (page: Actor) => page.reload()],
  ['closes', (page: Actor) => page.destroy()],
  ['crashes', (page: Actor) => page.kill()],
])('when a window %s', (_, end) => {
  test('calls to it reject, and the calls that it made are aborted', async () => {
    const others = [await start(MAIN), await start('b')];
    const page = (await start('a')) as Actor;
    for (const target of [MAIN, 'b']) await page.run(startWaiting, target);
    for (const other of others) {
      await other.expect(({ notes }) => notes.waits, ['running']);
      await other.run(startWaiting, 'a');
    }
    await page.expect(({ notes }) => notes.waits, ['running', 'running']);

    await end(page);

    for (const other of others) {
      await other.expect(({ notes }) => [notes.outcome, notes.waits], ['PEER_GONE', ['PEER_GONE']]);
    }
  });
});

test('stopping the router ends a call in both the caller and the handler', async () => {
  const [caller, server] = await startBoth('a', 'b');
  await caller.run(startWaiting, 'b');
  await server.expect(({ notes }) => notes.waits, ['running']);

  await stage.run((kit) => kit.router!.stop());

  // The router disconnects the pages one by one, so the caller may first learn that the server
  // left.
  await caller.expect(({ notes }) => notes.outcome, expect.stringMatching(/NO_ROUTER|PEER_GONE/));
  await server.expect(({ notes }) => notes.waits, ['PEER_GONE']);
});
