/** A transport from the test process to the app's router, over Playwright's own connection. */
import type { ElectronApplication } from 'playwright-core';
import type { RunningRouter } from '../../electron/main-process.js';
import { writeEnvelope } from '../../link/frames.js';
import type { Transport } from '../../link/transports/transport.js';
import type { Session } from '../../router/types.js';

/** The tunnel's end in main. Both steps are numbered, so that they can be repeated. */
interface FarEnd {
  send(frame: string, index: number): Promise<void>;
  /** Resolves to the tester's frames after the first `count`, as soon as there are any. */
  take(count: number): Promise<string[]>;
}

const ATTEMPTS = 3;

/**
 * Runs in the app's main process, so it may use nothing from around it. The app has no code for
 * this: without a debugger attached to main, as Playwright is, there is no way in.
 */
function openFarEnd(): FarEnd {
  const scope = globalThis as unknown as Record<symbol, { running?: RunningRouter } | undefined>;
  const toTester: string[] = [];
  const toRouter: string[] = [];
  let [sent, taken] = [0, 0];
  let wake = (): void => {};
  let running: RunningRouter | undefined;
  let session: Session | undefined;

  function push(frame: string): void {
    toTester.push(frame);
    wake();
  }

  // The app may start its router late, or stop it and start another.
  function follow(): void {
    const now = scope[Symbol.for('electron-redux-comm/main')]?.running;
    if (now !== running) {
      running = now;
      session = now?.router.open({
        isTester: true,
        place: {},
        send: push,
        defaultName: () => 'test',
        admit() {},
      });
      if (session) push('{"kind":"restart"}\n\n');
    }
    if (session) toRouter.splice(0).forEach(session.receive);
  }
  setInterval(follow, 10).unref();

  return {
    async send(frame, index) {
      // The inspector may have broken into the app's own code.
      await Promise.resolve();
      if (index < sent) return;
      sent = index + 1;
      toRouter.push(frame);
      follow();
    },
    async take(count) {
      toTester.splice(0, count - taken);
      taken = count;
      if (toTester.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      return [...toTester];
    },
  };
}

/** The inspector can lose an answer while main is busy, as it is when it loads ES modules. */
async function retry<Result>(step: () => Promise<Result>, left = ATTEMPTS): Promise<Result> {
  return step().catch((error: unknown) => {
    if (left === 1) throw error;
    return retry(step, left - 1);
  });
}

/** Returns at once, since a main process that hangs would never answer. */
export function openTunnel(app: ElectronApplication): Transport {
  const opening = retry(() => app.evaluateHandle(openFarEnd));
  let [sent, taken] = [0, 0];
  let sending = Promise.resolve();

  async function pump(receive: (frame: string) => void): Promise<void> {
    for (;;) {
      const frames = await opening
        .then((farEnd) => retry(() => farEnd.evaluate((end, count) => end.take(count), taken)))
        .catch(() => undefined);
      if (!frames) break;
      taken += frames.length;
      frames.forEach((frame) => receive(frame));
    }
    const error = { code: 'PEER_GONE', message: 'the app has exited' } as const;
    // A link that a stopped router has refused would not hear a second refusal.
    receive(writeEnvelope({ kind: 'restart' }) + writeEnvelope({ kind: 'refused', error }));
  }

  return {
    send(frame) {
      const args = [frame, sent++] as const;
      // If this fails the app is gone, which `pump` reports.
      sending = sending
        .then(() => opening)
        .then((farEnd) => retry(() => farEnd.evaluate((end, all) => end.send(...all), args)))
        .catch(() => {});
    },
    listen: (receive) => void pump(receive),
  };
}
