/** What the debugger's window shows of a window's permissions. */
import { rmSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { bundleDebuggedApp, findDebugger, inMain } from './support/debugger';
import { launch } from './support/launch';

test("the debugger shows a change of permissions, and a schema's reason for a denial", async () => {
  const folder = await bundleDebuggedApp();
  const app = await launch(folder);
  try {
    await inMain(app, 'openDebugger');
    const tool = await findDebugger(app);
    await inMain(app, 'openWindow', 'panel');
    const { page } = await app.window('panel');
    await tool.rows('panel', 'joined').waitFor();

    const limits = { messagesPerSecond: 500 };
    await inMain(app, 'restrict', 'panel', { read: { theme: true }, limits });
    await tool.rows('panel', 'permissions changed').waitFor();
    await page.evaluate("store.dispatch({ type: 'THEME', payload: 7 }); 0");
    await tool.rows('Expected string but received 7').first().waitFor();

    await tool.button('panel').click();
    await tool.region('Permissions').getByText('THEME', { exact: true }).waitFor();
    await tool.region('Permissions').getByText('500').waitFor();
    expect(app.problems).toEqual([]);
  } finally {
    await app.close();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}, 120_000);
