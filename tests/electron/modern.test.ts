/** Features that Electron 25 lacks: `BaseWindow`, `WebContentsView` and an ESM main. */
import { join } from 'node:path';
import { afterEach, describe, expect, test } from '@jest/globals';
import type { BaseWindow, View, WebContentsView } from 'electron';
import { launch } from './support/launch';
import { useStage } from './support/stage';

describe('a WebContentsView in a BaseWindow', () => {
  type Notes = { windows: BaseWindow[]; views: WebContentsView[]; box: View };

  // Registered before the stage's own afterEach, which waits until every page is gone.
  afterEach(() =>
    stage.run(({ notes }) => {
      for (const { webContents } of (notes as Notes).views) webContents.close();
      for (const window of (notes as Notes).windows) window.destroy();
    }),
  );

  const stage = useStage();

  /** Opens two windows. The first holds the view "left", and the view "right" nested in a box. */
  async function open() {
    const ids = await stage.run(async ({ electron, main, notes }, url) => {
      const windows = [new electron.BaseWindow(), new electron.BaseWindow()];
      const views = ['left', 'right'].map((name) => {
        const view = new electron.WebContentsView();
        main.nameWindow(view.webContents, name);
        return view;
      });
      const box = new electron.View();
      box.addChildView(views[1]!);
      for (const view of [views[0]!, box]) windows[0]!.contentView.addChildView(view);
      Object.assign(notes, { windows, views, box });
      await Promise.all(views.map(({ webContents }) => webContents.loadURL(url)));
      return views.map(({ webContents }) => webContents.id);
    }, stage.url({}));
    return ids.map(stage.actor);
  }

  test('exchanges actions like any other window', async () => {
    const [left, right] = await open();
    await left!.run((kit) => kit.send('right', 'HELLO'));
    await right!.expect((kit) => kit.heard, [{ type: 'HELLO', source: 'left' }]);
  });

  test('is found in the window that currently contains it', async () => {
    await open();
    const seen = await stage.run(({ main, notes }) => {
      const { windows, views, box } = notes as Notes;
      const look = () => [
        windows.indexOf(main.getWindowFromName<BaseWindow>('right')!),
        windows.findIndex(({ id }) => id === main.getWindowIdByName('right')),
        windows.map(({ id }) => main.getWindowNameById(id) ?? null),
      ];
      const nested = look();
      box.removeChildView(views[1]!);
      const removed = look();
      windows[1]!.contentView.addChildView(views[1]!);
      const isFound =
        main.getWindowFromId<BaseWindow>(windows[0]!.id) === windows[0] &&
        main.getWebContentsFromName('right') === views[1]!.webContents;
      return { nested, removed, moved: look(), isFound };
    });
    expect(seen).toEqual({
      nested: [0, 0, ['left', null]],
      removed: [-1, -1, ['left', null]],
      moved: [1, 1, ['left', 'right']],
      isFound: true,
    });
  });
});

test('an ESM main serves its pages by protocol.handle', async () => {
  const app = await launch(join(__dirname, 'fixtures/esm-main/main.mjs'));
  try {
    const { page } = await app.window('desk');
    expect(await app.main.waitForAction('HELLO')).toMatchObject({ payload: 'app:' });
    expect([page.url(), app.problems]).toEqual(['app://desk/', []]);
  } finally {
    await app.close();
  }
});
