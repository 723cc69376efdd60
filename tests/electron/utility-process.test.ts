/** Utility processes that join the router through `attachProcess`. */
import { afterEach, expect, test } from '@jest/globals';
import type { CommError } from 'electron-redux-comm';
import type { kit as Kit } from './fixtures/stage/kit';
import { eventually } from './support/eventually';
import { asText, range, useStage, type Script } from './support/stage';

interface Worker {
  double(): string;
  work(): never;
  countAborted(): number;
  listen(): void;
}

// Registered before the stage's own afterEach, which stops the router. A live child would log that.
afterEach(async () => {
  await stage.run((kit) => void kit.child.kill());
  await stage.expect((kit) => kit.members().includes('worker'), false);
});

const stage = useStage();
const sync = { slices: ['Data'] };

const fork = (script: Script<typeof Kit>, name: string | null = 'worker') =>
  stage.run((kit, { text, name }) => kit.fork(text, name ?? undefined), {
    text: asText(script),
    name,
  });

const kill = () =>
  stage.run(async (kit) => {
    if (kit.child.pid === undefined || kit.notes.killed === kit.child) return;
    kit.notes.killed = kit.child;
    process.kill(kit.child.pid, 'SIGKILL');
    await new Promise((resolve) => kit.child.once('exit', resolve));
  });

const joined = () => stage.expect((kit) => kit.members().includes('worker'), true);

test('actions that a child sends at start-up arrive, and the child is a peer but not a window', async () => {
  const desk = await stage.join('desk');
  await fork((kit) => {
    kit.start();
    for (let n = 0; n < 3; n++) kit.send('desk', 'FIRST', n);
    kit.send('desk', 'LONG', 'x'.repeat(2_000_000));
  });
  await desk.expect(
    (kit) => [kit.payloads('FIRST'), String(kit.payloads('LONG')).length],
    [range(3), 2_000_000],
  );
  await desk.expect(
    (kit) => [kit.heard[0]!.source, kit.windows(), kit.presence],
    ['worker', ['desk'], ['+worker']],
  );
  await stage.expect(
    (kit) => [kit.fromChild, kit.main.getWebContentsFromName('worker') ?? null],
    [[], null],
  );
  await kill();
  await desk.expect((kit) => [kit.presence, kit.errors], [['+worker', '-worker'], []]);
});

test('synced slices, a shared store, mirrors and calls keep causal order', async () => {
  await stage.run((kit, sync) => {
    kit.start({ sync });
    kit.notes.shared = kit.shared.createSharedStore({ n: 0 }, { name: 'order' });
  }, sync);
  const desk = await stage.join('desk', { sync });
  await fork((kit) => {
    kit.start({ sync: { slices: ['Data'] }, immediate: true });
    const shared = kit.shared.createSharedStore({ n: 0 }, { name: 'order', immediate: true });
    kit.rpc.serve({
      double() {
        const n = Number(kit.store.getState().Data.n) + shared.getState().n;
        kit.set({ progress: n });
        this.progress(n);
        shared.setState(() => ({ n }));
        return kit.comm.getWindowInfo().name;
      },
    });
  });
  const seen = await desk.run(async (kit) => {
    const shared = kit.shared.createSharedStore({ n: 0 }, { name: 'order' });
    await kit.comm.waitForWindow('worker');
    kit.store.dispatch(kit.comm.subscribeToWindowState('worker', { Data: true }, { merge: false }));
    const seen = [];
    for (const n of [1, 2, 3]) {
      kit.set({ n });
      shared.setState(() => ({ n }));
      const onProgress = () => seen.push(kit.store.getState().Data.progress);
      const name = await kit.rpc.remote<Worker>('worker', { onProgress }).double();
      seen.push(name, shared.getState().n, kit.mirror('worker')!.Data.progress);
    }
    return seen;
  });
  expect(seen).toEqual([2, 4, 6].flatMap((n) => [n, 'worker', n, n]));
  await stage.run((kit) => (kit.notes.shared as { destroy(): void }).destroy());
});

const serveForEver: Script<typeof Kit> = (kit) => {
  let aborted = 0;
  kit.rpc.serve({
    countAborted: () => aborted,
    work() {
      this.signal.onabort = () => aborted++;
      this.progress('begun');
      return new Promise(() => {});
    },
  });
};

test('a call can be cancelled, and one whose child is killed rejects', async () => {
  const desk = await stage.join('desk');
  await fork(serveForEver);
  await joined();
  const cancelled = await desk.run(async (kit) => {
    await kit.comm.waitForWindow('worker');
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    const { code } = await kit.rpc
      .remote<Worker>('worker', options)
      .work()
      .catch((error) => error);
    const worker = kit.rpc.remote<Worker>('worker');
    worker.work().catch((error) => (kit.notes.code = error.code));
    return [code, await worker.countAborted()];
  });
  expect(cancelled).toEqual(['ABORTED', 1]);
  await kill();
  await desk.expect((kit) => kit.notes.code, 'PEER_GONE');
});

const echo: Script<typeof Kit> = (kit) => {
  kit.onAction = ({ type, payload }) => type === 'JOB' && kit.send('desk', 'DONE', payload);
  kit.start();
};

test('a restarted child gets the held actions, whether it starts later, on exit, or right after kill()', async () => {
  const desk = await stage.join('desk');
  const send = (n: number) => desk.run((kit, n) => kit.send('worker', 'JOB', n), n);
  const done = (count: number) => desk.expect((kit) => kit.payloads('DONE'), range(count));
  await fork(echo);
  await joined();
  await kill();
  await send(0);
  await stage.expect((kit) => kit.retained().held > 0, true);
  await fork(echo);
  await done(1);

  await stage.run(
    (kit, text) => kit.child.once('exit', () => kit.fork(text, 'worker')) && null,
    asText(echo),
  );
  await kill();
  await send(1);
  await done(2);

  await stage.run((kit, text) => (kit.child.kill(), kit.fork(text, 'worker')), asText(echo));
  await send(2);
  await done(3);
  await desk.expect((kit) => kit.errors, []);
});

test('a child that never loads the library gets none of its messages, and actions for it expire', async () => {
  await stage.run((kit) => (kit.route({ limits: { holdMs: 200 } }), kit.start()));
  await fork(() =>
    process.parentPort.on('message', ({ data }) => process.parentPort.postMessage([data])),
  );
  await stage.run((kit) => kit.send('worker', 'JOB'));
  await stage.expect((kit) => kit.errors.map(({ code }) => code), ['PEER_NOT_FOUND']);
  await stage.run((kit) => (kit.route(), kit.child.postMessage('own')));
  await stage.expect((kit) => kit.fromChild, [['own']]);
});

test("the app's own messages wait for its listener, and never mix with the library's", async () => {
  await fork((kit) => {
    const { parentPort } = process;
    kit.rpc.serve({
      listen() {
        parentPort.removeAllListeners('message');
        parentPort.on('message', ({ data, ports }) => parentPort.postMessage([data, ports.length]));
      },
    });
  });
  await stage.run(async (kit) => {
    kit.child.postMessage('early', [new kit.electron.MessageChannelMain().port1]);
    await kit.comm.waitForWindow('worker');
    await kit.rpc.remote<Worker>('worker').listen();
    kit.child.postMessage(null);
  });
  await stage.expect(
    (kit) => kit.fromChild,
    [
      ['early', 1],
      [null, 0],
    ],
  );
});

test('an action that a child sends just before it exits arrives', async () => {
  const desk = await stage.join('desk');
  await fork((kit) => {
    kit.onAction = ({ type }) => {
      if (type === 'END') setImmediate(() => (kit.send('desk', 'LAST', 1), process.exit()));
    };
    kit.start();
  });
  await desk.run((kit) => kit.send('worker', 'END'));
  await desk.expect((kit) => [kit.payloads('LAST'), kit.presence.at(-1)], [[1], '-worker']);
});

test('an exit waits until megabytes of messages, and those from exit listeners, have been sent', async () => {
  const desk = await stage.join('desk');
  await fork((kit) => {
    kit.start();
    process.on('exit', () => kit.send('desk', 'LAST', 1));
    void kit.comm.waitForWindow('desk').then(() => {
      for (let n = 0; n < 5; n++) kit.send('desk', 'LONG', 'x'.repeat(1_000_000));
      process.exit();
    });
  });
  await desk.expect((kit) => [kit.payloads('LONG').length, kit.payloads('LAST')], [5, [1]]);
});

test('right after a restart, main waits for the new child', async () => {
  await fork(serveForEver);
  const count = await stage.run(async (kit, text) => {
    await kit.comm.waitForWindow('worker');
    kit.child.kill();
    kit.fork(text, 'worker');
    await kit.comm.waitForWindow('worker');
    return kit.rpc.remote<Worker>('worker').countAborted();
  }, asText(serveForEver));
  expect(count).toBe(0);
});

test('a child that had exited when it was attached gives up the name', async () => {
  await fork(() => process.exit(), null);
  await stage.run(async (kit) => {
    await new Promise((resolve) => kit.child.once('exit', resolve));
    kit.main.attachProcess(kit.child, { name: 'worker' });
  });
  await fork(serveForEver, null);
  await eventually(() => stage.run((kit) => kit.main.attachProcess(kit.child, { name: 'worker' })));
  await joined();
});

test('an action arrives from a child that sends it at start-up and exits immediately', async () => {
  const desk = await stage.join('desk');
  await fork((kit) => (kit.start(), kit.send('desk', 'ONLY', 1), process.exit()));
  await desk.expect((kit) => kit.payloads('ONLY'), [1]);
});

test('a child that is not attached reports an error, and loses nothing if it is attached later', async () => {
  const desk = await stage.join('desk');
  await fork((kit) => {
    kit.start({ onError: ({ message }) => process.parentPort.postMessage(message) });
    kit.send('desk', 'EARLY', 1);
  }, null);
  await eventually(async () => {
    expect(await stage.run((kit) => kit.fromChild.at(-1))).toMatch('attachProcess(child');
  });
  await stage.run((kit) => kit.main.attachProcess(kit.child, { name: 'worker' }));
  await desk.expect((kit) => kit.payloads('EARLY'), [1]);
});

test('a child joins a router that starts later, and rejoins one that restarts', async () => {
  await stage.run((kit) => kit.router!.stop());
  await fork((kit) => kit.start({ onError: ({ code }) => process.parentPort.postMessage(code) }));
  await stage.expect((kit) => kit.fromChild, ['NO_ROUTER']);
  for (let time = 0; time < 2; time++) {
    await stage.run((kit) => kit.route());
    await joined();
  }
});

test('windows and utility processes cannot share a name', async () => {
  await stage.join('desk');
  await fork(() => {});
  const codes = await stage.run((kit) => {
    const worker = kit.child;
    kit.fork('');
    const other = kit.child;
    kit.child = worker;
    const codes = [
      () => kit.main.attachProcess(other, { name: 'desk' }),
      () => kit.main.attachProcess(other, { name: 'worker' }),
      () => kit.main.nameWindow(kit.createWindow().webContents, 'worker'),
      () => kit.main.attachProcess(worker, { name: 'again' }),
      () => kit.main.attachProcess(other, {} as never),
    ].map((attempt) => {
      try {
        return attempt();
      } catch (error) {
        return (error as CommError).code;
      }
    });
    other.once('spawn', () => other.kill());
    return codes;
  });
  expect(codes).toEqual([...Array(3).fill('NAME_TAKEN'), 'INVALID_ARGUMENT', 'INVALID_OPTION']);
  const page = await stage.open(stage.url({ windowName: 'worker' }));
  await page.expect((kit) => kit.errors.map(({ code }) => code), ['NAME_TAKEN']);
});
