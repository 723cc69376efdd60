/** A transport from the test process to the app's router, over Playwright's own connection. */
import type { ElectronApplication } from 'playwright-core';
import type { RunningRouter } from '../../electron/main-process.js';
import { writeEnvelope } from '../../link/frames.js';
import type { Transport } from '../../link/transports/transport.js';
import type { Session } from '../../router/types.js';
import { retryLostReply } from './retry-lost-reply.js';

/**
 * The tunnel's end in main. Both methods take a sequence number, so that they are safe to retry.
 */
interface MainEnd {
  send(frame: string, index: number): Promise<void>;
  /**
   * A long poll: resolves to the frames for the test after the first `count`, once there are any.
   */
  poll(count: number): Promise<string[]>;
}

/**
 * Playwright serializes this function and runs it in the app's main process, so it must not refer
 * to anything outside itself. The app contains no code for the tunnel. It can be opened only
 * through a debugger that is attached to main, as Playwright is.
 */
async function openMainEnd(): Promise<MainEnd> {
  const scope = globalThis as unknown as Record<symbol, { running?: RunningRouter } | undefined>;
  // Keep the real `setImmediate`, because a test may later install fake timers in main.
  const { setImmediate } = globalThis;
  const toTester: string[] = [];
  const toRouter: string[] = [];
  let [sent, received] = [0, 0];
  let wake = (): void => {};
  let running: RunningRouter | undefined;
  let session: Session | undefined;

  function push(frame: string): void {
    toTester.push(frame);
    wake();
  }

  // The app may start its router late, or stop it and start another.
  function forwardToCurrentRouter(): void {
    const current = scope[Symbol.for('electron-redux-comm/main')]?.running;
    if (current !== running) {
      running = current;
      session = current?.router.open({
        isTester: true,
        place: {},
        send: push,
        defaultName: () => 'test',
        admit() {},
      });
      if (session) push('{"kind":"restart"}\n\n');
    }
    for (const frame of session ? toRouter.splice(0) : []) session!.receive(frame);
  }
  setInterval(forwardToCurrentRouter, 10).unref();

  return {
    async send(frame, index) {
      // The inspector may run this in the middle of the app's own code, so wait for a new task. A
      // microtask would still run inside Electron's current event. If the frame made the app destroy
      // a window there, Electron could crash.
      await new Promise((resolve) => setImmediate(resolve));
      if (index < sent) return;
      sent = index + 1;
      toRouter.push(frame);
      forwardToCurrentRouter();
    },
    async poll(count) {
      toTester.splice(0, count - received);
      received = count;
      if (toTester.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      return [...toTester];
    },
  };
}

/**
 * Returns without waiting for the tunnel to open, because a hung main process would never reply.
 */
export function openTunnel(app: ElectronApplication): Transport {
  const opening = retryLostReply(() => app.evaluateHandle(openMainEnd));
  let [sent, received] = [0, 0];
  let sending = Promise.resolve();

  async function pollForFrames(receive: (frame: string) => void): Promise<void> {
    for (;;) {
      const frames = await opening
        .then((mainEnd) =>
          retryLostReply(() => mainEnd.evaluate((end, count) => end.poll(count), received)),
        )
        .catch(() => undefined);
      if (!frames) break;
      received += frames.length;
      frames.forEach((frame) => receive(frame));
    }
    const error = { code: 'PEER_GONE', message: 'the app has exited' } as const;
    // A link that a stopped router has already refused ignores a second refusal. `restart` makes it
    // try to join again, so that it receives this one.
    receive(writeEnvelope({ kind: 'restart' }) + writeEnvelope({ kind: 'refused', error }));
  }

  return {
    send(frame) {
      const args = [frame, sent++] as const;
      // If this fails, the app has exited, and `pollForFrames` reports that.
      sending = sending
        .then(() => opening)
        .then((mainEnd) =>
          retryLostReply(() => mainEnd.evaluate((end, all) => end.send(...all), args)),
        )
        .catch(() => {});
    },
    listen: (receive) => void pollForFrames(receive),
  };
}
