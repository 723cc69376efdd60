/** Finds Playwright's `Page` for a peer, by asking each page for its peer id. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { ElectronApplication, Page } from 'playwright-core';
import type { Link } from '../../link/types.js';

/**
 * A hung page never replies. Each search ends after this long, so that the next one can include
 * windows that opened meanwhile.
 */
const SEARCH_TIMEOUT_MS = 2000;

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
  const timeout = sleep(SEARCH_TIMEOUT_MS, undefined, { ref: false });
  return Promise.race([Promise.any(answers).catch(() => undefined), timeout]);
}
