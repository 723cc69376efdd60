import type { _electron } from 'playwright-core';
import { messageOf } from '../../errors.js';

/**
 * Loads Playwright's Electron launcher from either package. A project that depends only on
 * `@playwright/test` may be unable to resolve `playwright-core`, which is a transitive dependency.
 */
export async function loadPlaywright(): Promise<typeof _electron> {
  try {
    return (await import('playwright-core').catch(() => import('@playwright/test')))._electron;
  } catch (cause) {
    const message = `install @playwright/test or playwright-core (${messageOf(cause)})`;
    throw new Error(message, { cause });
  }
}
