import { CommError } from '../errors.js';
import { expect, expectOptions, POSITIVE } from '../values/check-arguments.js';
import { CONNECTION, linkOf } from './connect.js';
import { NAME } from './window-names.js';
import { peersNamed } from './find-peers.js';
import { startTimer, inMicrotask } from './timers.js';
import type { Connection } from './types.js';
import type { WindowName } from './declared-window-types.js';

export interface WaitForWindowOptions {
  /** Rejects with `TIMEOUT` after this long. Default: it waits for as long as it takes. */
  timeoutMs?: number;
  connection?: Connection;
}

/** Resolves once a window of this name has joined; rejects if this process cannot join. */
export function waitForWindow(name: WindowName, options: WaitForWindowOptions = {}): Promise<void> {
  expect(name, 'waitForWindow: name', NAME);
  expectOptions(options, 'waitForWindow', { timeoutMs: POSITIVE, connection: CONNECTION });
  const { timeoutMs, connection } = options;
  const link = linkOf(connection);

  return new Promise((resolve, reject) => {
    const finish = (error?: CommError): void => {
      unplug();
      cancelTimer?.();
      if (error) reject(error);
      else resolve();
    };
    const check = (): void => {
      if (peersNamed(link.peers, name).some(({ isEarly }) => !isEarly)) finish();
      else if (link.refusal) finish(new CommError(link.refusal.code, link.refusal.message));
    };
    const giveUp = (): void => {
      const message = `"${name}" did not join within ${timeoutMs} ms`;
      finish(new CommError('TIMEOUT', message, { target: name }));
    };
    // Main can end a peer itself, and hears of that from its router a microtask later.
    const look = link.isMain ? () => inMicrotask(check) : check;
    const unplug = link.plug({ peersChanged: look });
    const cancelTimer = timeoutMs === undefined ? undefined : startTimer(timeoutMs, giveUp);
    look();
  });
}
