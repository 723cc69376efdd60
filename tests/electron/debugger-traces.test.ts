/** Recording without the debugger's window, and viewing the result later, in real Electron. */
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { IS_FULL_RUN } from '../package/support/consumer';
import { bundleDebuggedApp, findDebugger, inMain } from './support/debugger';
import { launch, type RunningApp } from './support/launch';

let folder: string;
beforeAll(async () => void (folder = await bundleDebuggedApp()));
afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

async function withApp(run: (app: RunningApp) => Promise<void>): Promise<void> {
  const app = await launch(folder);
  try {
    await run(app);
    expect(app.problems).toEqual([]);
  } finally {
    await app.close();
  }
}

test('a trace that one app records with no debugger opens in another', async () => {
  const trace = join(folder, 'reports/trace.json');
  await withApp(async (app) => {
    await expect(inMain(app, 'saveTrace', trace)).rejects.toThrow('call startRecording()');
    await inMain(app, 'startRecording');
    await inMain(app, 'openWindow', 'theirs');
    const { page } = await app.window('theirs');
    await page.evaluate(`cart.ready.then(() => cart.setState(() => ({ total: 7 }), 'pay'))`);
    await page.evaluate(`cart.settled()`);
    await inMain(app, 'saveTrace', trace);
  });
  await withApp(async (app) => {
    const foreign = join(folder, 'foreign.json');
    writeFileSync(foreign, '{}');
    await expect(inMain(app, 'openDebugger', { trace: foreign })).rejects.toThrow('no trace');
    await inMain(app, 'openDebugger', { trace });
    const tool = await findDebugger(app);
    await tool.button('theirs').waitFor();
    await tool.showTab('State');
    await tool.page.getByLabel('State of').selectOption({ label: 'cart' });
    await tool.region('History').getByText('cart: pay in main from theirs').waitFor();
  });
}, 120_000);

if (IS_FULL_RUN) {
  test('with 30 windows, labels stay readable, and right-to-left names do not reverse a route', async () => {
    await withApp(async (app) => {
      await inMain(app, 'startRecording');
      const names = [
        'שולחן',
        'قارئ',
        ...Array.from({ length: 28 }, (_, n) => `document-window-${n}`),
      ];
      for (const name of names) {
        await inMain(app, 'openWindow', name);
        const { page } = await app.window(name);
        if (name === names[0]) continue;
        await page.evaluate(
          `store.dispatch(comm.subscribeToWindowState('שולחן', { data: true })); 0`,
        );
      }
      const { page } = await app.window(names[0]!);
      await page.evaluate(`store.dispatch(comm.makeGlobalAction({ type: 'PING' }, comm.ALL_WINDOWS));
      store.dispatch(comm.makeGlobalAction({ type: 'ONE' }, 'قارئ')); 0`);
      await inMain(app, 'openDebugger');
      const tool = await findDebugger(app);
      await tool.page.getByText('30 windows · 29 subscriptions').waitFor();
      await tool.rows('action', 'ONE').click();

      for (const label of await tool.page.getByLabel('Graph').locator('text').all()) {
        expect((await label.boundingBox())?.height ?? Infinity).toBeGreaterThan(10);
      }
      expect(await tool.rows('action', 'PING').count()).toBe(1);
      const [from, to] = await Promise.all(
        names
          .slice(0, 2)
          .map((name) => tool.region('Message').getByText(name).first().boundingBox()),
      );
      expect(from!.x).toBeLessThan(to!.x);
    });
  }, 240_000);
}
