import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { BRIDGE_KEY } from '../../../lib/link/transports/transport';
import { eventually, expectText } from '../support/eventually';
import { button, pagesOf, type Recipe } from '../support/recipe';

const DENIED = /permission/;

/** Resolves to `accepted`, or to the message of the refusal. */
const suggest = (panel: Page, value: unknown) =>
  panel.evaluate(
    `host.suggest(${JSON.stringify(value)}).then(() => 'accepted', (error) => error.message)`,
  );

export function untrustedPanel(recipe: Recipe): void {
  let server: Server;
  let origin: string;

  beforeEach(async () => {
    server = createServer((_, response) => {
      response.setHeader('Content-Type', 'text/html');
      // Without a policy, Electron logs a warning.
      response.setHeader('Content-Security-Policy', "script-src 'unsafe-inline'");
      response.end(recipe.files['site/index.html']);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    recipe.replace('src/main/authorize.ts', 'http://localhost:5173', origin);
  });
  afterEach(() => void server.close().closeAllConnections());

  async function start() {
    const app = await recipe.start();
    const [home] = await pagesOf(app, 'home');
    // Only the preload joins, so `app.window` would not find this page.
    const panel = await eventually(() => {
      const page = app.electron.windows().find((each) => each.url().startsWith(origin));
      if (!page) throw new Error('The panel has not opened.');
      return page;
    });
    await expectText(panel.locator('p'), 'Theme: light');
    return { app, home, panel };
  }

  test('the site gets the theme and can suggest short texts, and Electron denies it the rest', async () => {
    const { app, home, panel } = await start();
    await button(home, 'Switch theme').click();
    await expectText(panel.locator('p'), 'Theme: dark');
    await button(panel, 'Suggest a walk').click();
    await expectText(home.locator('p'), 'Tasks: Call the bank', 'Suggested: Take a walk');

    for (const value of [{}, 'x'.repeat(101)]) expect(await suggest(panel, value)).toMatch(DENIED);
    expect(await app.main.getState()).toMatchObject({ suggestions: ['Take a walk'] });
    for (const text of '123456') expect(await suggest(panel, text)).toBe('accepted');
    await expectText(home.locator('p').last(), 'Suggested: 2, 3, 4, 5, 6');

    const hasBridge = `${JSON.stringify(BRIDGE_KEY)} in window`;
    expect([await home.evaluate(hasBridge), await panel.evaluate(hasBridge)]).toEqual([
      true,
      false,
    ]);
    expect(await panel.evaluate('typeof process')).toBe('undefined');
    expect(await panel.evaluate('Notification.requestPermission()')).toBe('denied');
    expect(await panel.evaluate(`window.open('/other')`)).toBe(null);

    for (const page of [panel, home]) {
      const window = await app.electron.browserWindow(page);
      const wasPrevented = await window.evaluate(
        ({ webContents }) =>
          new Promise((resolve) => {
            webContents.once('will-navigate', (event: Event) => resolve(event.defaultPrevented));
            void webContents.executeJavaScript(`location.href = '/other'`);
          }),
      );
      expect(wasPrevented).toBe(true);
    }
  });

  test('a preload that asks for more by mistake gets neither the tasks nor another action', async () => {
    const preload = 'src/preload/index.ts';
    recipe.replace(
      preload,
      '{ theme: theme.reducer }',
      '{ theme: theme.reducer, tasks: (list = []) => list }',
    );
    recipe.replace(preload, "['theme'] }", "['theme', 'tasks'] }, onError() {}");
    recipe.replace(preload, '  suggest:', '  getTasks: () => store.getState().tasks, suggest:');
    recipe.replace(preload, 'suggestions.actions.added(text)', 'theme.actions.toggled()');
    const { app, home, panel } = await start();

    expect(await suggest(panel, 'Anything')).toMatch(DENIED);
    expect(await app.main.getState()).toMatchObject({ theme: 'light' });
    await button(home, 'Switch theme').click();
    await expectText(panel.locator('p'), 'Theme: dark');
    expect(await panel.evaluate('host.getTasks()')).toEqual([]);
  });
}
