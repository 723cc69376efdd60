import { expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { eventually } from '../support/eventually';
import { pagesOf, type Recipe } from '../support/recipe';

interface State {
  views: { ids: string[]; entities: Record<string, { scrollTop?: number }> };
}

const LEFT = { tab: 'Sent', draft: 'Dear Ada', scrollTop: 300 };
const RIGHT = { tab: 'Inbox', draft: 'Dear Bob', scrollTop: 0 };

const readView = async (page: Page) => ({
  tab: await page.getByLabel('Tab').inputValue(),
  draft: await page.getByLabel('Draft').inputValue(),
  scrollTop: await page.getByRole('list').evaluate((list) => list.scrollTop),
});

export function perWindowUiState(recipe: Recipe): void {
  test('each window has only its own view, and has it again after a reload and a restart', async () => {
    const app = await recipe.start();
    const [left, right] = await pagesOf(app, 'left', 'right');
    await right.getByLabel('Draft').fill(RIGHT.draft);
    await left.getByLabel('Tab').selectOption(LEFT.tab);
    await left.getByLabel('Draft').fill(LEFT.draft);
    await left.getByRole('list').evaluate((list, top) => list.scrollTo({ top }), LEFT.scrollTop);
    await app.main.waitForState<State>(({ views }) => views.entities.left?.scrollTop);
    expect((await app.process('right').getState<State>()).views.ids).toEqual(['right']);

    // These do not retry, since the first render must be right.
    await left.reload();
    expect([await readView(left), await readView(right)]).toEqual([LEFT, RIGHT]);

    const child = app.electron.process();
    for (const page of [left, right]) await app.closeFromPage(page);
    await eventually(() => expect(child.exitCode).toBe(0));
    const reopened = await pagesOf(await recipe.start(), 'left', 'right');
    expect(await Promise.all(reopened.map(readView))).toEqual([LEFT, RIGHT]);
  });
}
