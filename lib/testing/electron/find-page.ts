import { setTimeout as sleep } from 'node:timers/promises';
import type { ElectronApplication, Page } from 'playwright-core';
import type { Link } from '../../link/types.js';

/** A page that hangs never answers, and must not keep a new window from being asked. */
const ROUND_MS = 2000;

/** Runs in a page. */
function ownPeerId(): number | undefined {
  const scope = globalThis as unknown as Record<symbol, Link | undefined>;
  return scope[Symbol.for('electron-redux-comm/link')]?.self?.id;
}

/** Playwright's page for a peer, if it has one. */
export function findPage(app: ElectronApplication, peer: number): Promise<Page | undefined> {
  const answers = app.windows().map(async (page) => {
    if ((await page.evaluate(ownPeerId)) !== peer) throw new Error('another window');
    return page;
  });
  const giveUp = sleep(ROUND_MS, undefined, { ref: false });
  return Promise.race([Promise.any(answers).catch(() => undefined), giveUp]);
}
