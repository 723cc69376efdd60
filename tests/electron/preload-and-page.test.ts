/** An app's preload and its page may both use the library. Other peers see them as one window. */
import { join } from 'node:path';
import { beforeAll, beforeEach, expect, test } from '@jest/globals';
import { useStage, type Actor } from './support/stage';

declare const preload: Record<'firstAnswer' | 'ask' | 'heard' | 'count', () => unknown>;

const stage = useStage();

beforeAll(() =>
  stage.run((kit) => {
    kit.rpc.serve<{ whoAmI(): string }>({
      whoAmI() {
        return this.source;
      },
    });
    kit.notes.counter = kit.shared.createSharedStore(0);
  }),
);
beforeEach(() => stage.run((kit) => kit.start()));

async function open(url: string, ...wishes: string[]): Promise<Actor> {
  const webPreferences = {
    preload: join(stage.files.folder, 'scripted-preload.js'),
    additionalArguments: wishes.map((wish) => `--preload-${wish}`),
  };
  const id = await stage.run(
    (kit, options) => {
      const { webContents } = kit.createWindow(options);
      if (!kit.notes.isUnbound) kit.main.nameWindow(webContents, 'desk');
      return webContents.id;
    },
    { webPreferences },
  );
  await stage.actor(id).load(url);
  return stage.actor(id);
}

test('a preload and its page both work under the bound name, and join and leave as one window', async () => {
  const page = await open(stage.url({}));
  await page.expect((kit) => [kit.name(), kit.windows(), kit.errors], ['desk', ['desk'], []]);
  expect(await page.run(() => preload.firstAnswer())).toBe('desk');
  expect(await page.run((kit) => kit.rpc.remote('ELECTRON_PROCESS').whoAmI!())).toBe('desk');

  await page.reload();
  await stage.run((kit) => kit.send('desk', 'HELLO'));
  await page.expect((kit) => kit.heard.length, 1);
  expect(await page.run(() => preload.ask())).toBe('desk');
  await page.destroy();
  await stage.expect((kit) => kit.presence, ['+desk', '-desk', '+desk', '-desk']);
});

test('the preload takes the name that the page asks for', async () => {
  await stage.run((kit) => (kit.notes.isUnbound = true));
  const page = await open(stage.url({ windowName: 'own' }));
  await stage.run((kit) => (kit.notes.isUnbound = false));
  await page.expect(() => preload.ask(), 'own');
  await stage.expect((kit) => [kit.windows(), kit.presence], [['own'], ['+own']]);
});

test('a call finds methods served by the page or by the preload, and the page’s take precedence', async () => {
  const calls = stage.run(async (kit) => {
    await kit.comm.waitForWindow('desk');
    const desk = kit.rpc.remote('desk');
    return [
      await desk.where!(),
      await desk.onlyInPreload!(),
      await desk.no!().catch((e) => e.code),
    ];
  });
  await open(
    stage.url((kit) => kit.rpc.serve({ where: () => 'page' })),
    'serves',
  );
  expect(await calls).toEqual(['page', true, 'METHOD_NOT_FOUND']);
});

test('a preload with a store is a window even if its page does not connect', async () => {
  const page = await open(stage.url(), 'has-store');
  await stage.run((kit) => kit.send('desk', 'HELLO'));
  await page.expect(() => preload.heard(), ['HELLO']);
  await stage.expect((kit) => kit.windows(), ['desk']);
});

test('a preload and its page may each have a replica of the same shared store', async () => {
  const url = stage.url((kit) => kit.shared.createSharedStore(0).setState((count) => count + 1));
  const page = await open(url, 'shares');
  await page.run(() => preload.count());
  await stage.expect((kit) => (kit.notes.counter as { getState(): number }).getState(), 2);
});
