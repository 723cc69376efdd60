import { CommError } from '../errors.js';
import { expect, expectOptions, POSITIVE } from '../values/check-arguments.js';
import { CONNECTION, linkOf } from './connect.js';
import { NAME } from './window-names.js';
import { peersNamed } from './find-peers.js';
import { createPendingRequests, type PendingRequest } from './pending-requests.js';
import { perLink } from './per-link-singleton.js';
import { inMicrotask } from './timers.js';
import type { Connection } from './types.js';
import type { WindowName } from './declared-window-types.js';
import { checkPeerName } from './permissions.js';

export interface WaitForWindowOptions {
  /** Rejects with `TIMEOUT` after this many milliseconds. Default: no limit. */
  timeoutMs?: number;
  /**
   * The connection to use. Default: this process's own. In a test, pass a connection from
   * `createTestNetwork()`.
   */
  connection?: Connection;
}

interface WindowWait extends PendingRequest {
  name: string;
  finish(error?: CommError): void;
}

function onTimeout({ name, options, finish }: WindowWait): void {
  const message = `"${name}" did not join within ${options.timeoutMs} ms`;
  finish(new CommError('TIMEOUT', message, { target: name }));
}

/**
 * Resolves once a window or utility process of this name has joined, which may be at once. Rejects
 * if this process cannot join. Use it before a call, because a call to an absent window fails.
 *
 * @example
 * ```ts
 * import { waitForWindow } from 'electron-redux-comm';
 * import { remote } from 'electron-redux-comm/rpc';
 *
 * await waitForWindow('editor', { timeoutMs: 5000 });
 * await remote<{ save(): void }>('editor').save();
 * ```
 */
export function waitForWindow(name: WindowName, options: WaitForWindowOptions = {}): Promise<void> {
  expect(name, 'waitForWindow: name', NAME);
  expectOptions(options, 'waitForWindow', { timeoutMs: POSITIVE, connection: CONNECTION });
  const { timeoutMs, connection } = options;
  const link = linkOf(connection);
  const waits = perLink(link, 'window-waits', () => createPendingRequests({ onTimeout }));

  return new Promise((resolve, reject) => {
    const finish = (error?: CommError): void => {
      unplug();
      waits.delete(wait);
      if (error) reject(error);
      else resolve();
    };
    const checkNow = (): void => {
      const denied = checkPeerName(link.self, name);
      if (denied) finish(denied);
      else if (peersNamed(link.peers, name).some(({ isEarly }) => !isEarly)) finish();
      else if (link.refusal) finish(new CommError(link.refusal.code, link.refusal.message));
    };
    // Main may just have ended a peer itself, and its link learns of that from the router one
    // microtask later. Checking at once would find the peer that has already gone.
    const check = link.isMain ? () => inMicrotask(checkNow) : checkNow;
    const unplug = link.plug({ peersChanged: check });
    const wait: WindowWait = { id: waits.nextId(), options: { timeoutMs }, name, finish };
    waits.add(wait);
    waits.watch(wait);
    check();
  });
}
