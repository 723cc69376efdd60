import { test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { expectText } from '../support/eventually';
import { button, expectValue, pagesOf, type Recipe } from '../support/recipe';

const NAMES = ['vue', 'svelte', 'zustand'] as const;

async function expectPoll(pages: Page[], question: string, votes: number): Promise<void> {
  for (const page of pages) {
    await expectValue(page.getByLabel('Question'), question);
    await expectText(page.getByRole('button'), `Votes: ${votes}`);
  }
}

export function otherFrameworks(recipe: Recipe): void {
  test('each framework reads and writes the poll, no vote is lost, and a restart keeps it', async () => {
    const pages = await pagesOf(await recipe.start(), ...NAMES);
    const [vue, , zustand] = pages;
    for (const [index, page] of pages.entries()) {
      await page.getByLabel('Question').clear();
      await page.getByLabel('Question').pressSequentially(NAMES[index]!);
      await expectPoll(pages, NAMES[index]!, 0);
    }

    // Zustand's own field is not shared, and a shared change does not reset it.
    await button(vue, 'Votes').click();
    await expectPoll(pages, 'zustand', 1);
    await expectText(zustand.locator('p'));
    await button(zustand, 'Votes').click();
    await button(vue, 'Votes').click();
    await expectPoll(pages, 'zustand', 3);
    await expectText(zustand.locator('p'), 'Thank you for voting.');

    const voteOften = `for (let i = 0; i < 50; i++) document.querySelector('button').click()`;
    await Promise.all(pages.map((page) => page.evaluate(voteOften)));
    await expectPoll(pages, 'zustand', 153);

    await expectPoll(await pagesOf(await recipe.start(), ...NAMES), 'zustand', 153);
  });
}
