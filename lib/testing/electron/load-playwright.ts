import type { _electron } from 'playwright-core';
import { messageOf } from '../../errors.js';

/** An app that has only `@playwright/test` cannot load the packages that lie beneath that. */
export async function loadPlaywright(): Promise<typeof _electron> {
  try {
    return (await import('playwright-core').catch(() => import('@playwright/test')))._electron;
  } catch (cause) {
    const message = `install @playwright/test or playwright-core (${messageOf(cause)})`;
    throw new Error(message, { cause });
  }
}
