import { setTimeout } from 'node:timers/promises';
import { expect } from '@jest/globals';
import type { Locator } from 'playwright-core';

const TIMEOUT_MS = 20_000;
const POLL_MS = 25;

/** Repeats `attempt` until it stops throwing. If it never does, its last error is the failure. */
export async function eventually<T>(attempt: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + TIMEOUT_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await setTimeout(POLL_MS);
    }
  }
}

/** Waits until `locator` finds exactly these texts: one for each element, so none if it is gone. */
export function expectText(locator: Locator, ...texts: string[]): Promise<void> {
  return eventually(async () => expect(await locator.allTextContents()).toEqual(texts));
}
