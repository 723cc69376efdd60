import { expect, test } from '@jest/globals';
import { eventually, expectText } from '../support/eventually';
import type { RunningApp } from '../support/launch';
import { button, expectValue, pagesOf, type Recipe } from '../support/recipe';

interface State {
  documents: { ids: string[]; entities: Record<string, unknown> };
  windows: { name: string }[];
}

const expectWindowCount = (app: RunningApp, count: number) =>
  eventually(() => expect(app.electron.windows()).toHaveLength(count));

async function createDocument(app: RunningApp, title: string) {
  const [list] = await pagesOf(app, 'list');
  await app.main.clearActions();
  await button(list, 'New document').click();
  const { id } = (await app.main.waitForAction('documents/added')).payload as { id: string };
  const editor = await app.window(`editor-${id}`);
  await editor.page.getByLabel('Title').fill(title);
  return { id, editor, row: list.getByRole('listitem').filter({ hasText: title }) };
}

export function windowPerDocument(recipe: Recipe): void {
  test('each document has one window, which holds only that document and closes with it', async () => {
    const app = await recipe.start();
    const [list] = await pagesOf(app, 'list');
    const plan = await createDocument(app, 'Plan');
    const letter = await createDocument(app, 'Letter');
    await expectText(list.locator('li span'), 'Plan', 'Letter');
    expect(await plan.editor.page.title()).toBe('Plan');
    for (const { id, editor } of [plan, letter]) {
      expect(Object.keys((await editor.getState<State>()).documents.entities)).toEqual([id]);
    }

    await button(plan.row, 'Open').click();
    await app.main.waitForAction(
      ({ type, payload }) =>
        type === 'managedWindows/open' && (payload as { name: string }).name.endsWith(plan.id),
    );
    expect((await app.main.getState<State>()).windows).toHaveLength(3);
    await expectWindowCount(app, 3);

    await button(letter.row, 'Delete').click();
    await expectWindowCount(app, 2);
    expect(letter.editor.page.isClosed()).toBe(true);
  });

  test('a restart reopens the editors that were open, and not one that the user closed', async () => {
    let app = await recipe.start();
    const open = await createDocument(app, 'Open');
    await open.editor.page.getByLabel('Body').fill('Dear Ada');
    const closed = await createDocument(app, 'Closed');
    await app.closeFromPage(closed.editor.page);
    await app.main.waitForState<State>(({ windows }) => windows.length === 2);

    app = await recipe.start();
    const [list, editor] = await pagesOf(app, 'list', `editor-${open.id}`);
    await expectValue(editor.getByLabel('Body'), 'Dear Ada');
    await expectText(list.locator('li span'), 'Open', 'Closed');
    expect((await app.main.getState<State>()).windows).toHaveLength(2);
  });
}
