import { expect, test } from '@jest/globals';
import { expectText } from '../support/eventually';
import { pagesOf, type Recipe } from '../support/recipe';

/** Runs in a page. Types the texts within one task, and records what is posted to the worker. */
function typeInOneTask(texts: string[]): string[] {
  const posted: string[] = [];
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (text: string) {
    posted.push(text);
    postMessage.call(this, text);
  };
  document.querySelector('textarea')!.focus();
  for (const text of texts) document.execCommand('insertText', false, text);
  return posted;
}

export function webWorker(recipe: Recipe): void {
  test("each window's worker counts the synced text, and skips texts that are out of date", async () => {
    const app = await recipe.start();
    const [left, right] = await pagesOf(app, 'left', 'right');
    await left.getByLabel('Text').fill('One, two');
    for (const page of [left, right]) await expectText(page.locator('p'), 'Words: 2');

    const posted = await left.evaluateHandle(typeInOneTask, [' three', ' four', ' five']);
    for (const page of [left, right]) await expectText(page.locator('p'), 'Words: 5');
    expect(await posted.jsonValue()).toEqual(['One, two three', 'One, two three four five']);
    expect(await app.main.getState()).toMatchObject({ wordCount: 0 });

    await right.reload();
    await expectText(right.locator('p'), 'Words: 5');
  });
}
