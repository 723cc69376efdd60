import { afterEach, expect, test } from '@jest/globals';
import type { ManagedWindow } from 'electron-redux-comm/windows';
import { useStage } from './support/stage';

const stage = useStage();

/** Manages one page, `settings`, which asks for that name. */
const manage = (windows: ManagedWindow[] = []) =>
  stage.run(
    (kit, { url, windows }) => {
      const plugin = kit.main.manageWindows({ pages: { settings: { url } } });
      const store = { getState: () => ({ windows }), dispatch() {}, subscribe: () => () => {} };
      kit.notes.destroy = plugin(store)!.destroy;
    },
    { url: stage.url({ windowName: 'settings' }), windows },
  );
const destroy = () => stage.run((kit) => (kit.notes.destroy as () => void)());

afterEach(destroy);

test('no other page can take the name of a closed page, until the plugin is destroyed', async () => {
  await manage();
  const page = await stage.open(stage.url({ windowName: 'settings' }));
  await page.expect((kit) => kit.errors.map(({ code }) => code), ['NAME_TAKEN']);
  expect(await stage.run((kit) => kit.members())).toEqual([]);

  await destroy();
  await page.reload();
  await stage.expect((kit) => kit.members(), ['settings']);
});

test('main can bind that name to a window of its own', async () => {
  await manage();
  const page = await stage.open();
  await stage.run((kit, id) => kit.main.nameWindow(kit.contents(id), 'settings'), page.id);
  await page.load(stage.url({ windowName: 'settings' }));
  await stage.expect((kit) => kit.members(), ['settings']);
});

test('a managed window of another name can ask for the name of its page', async () => {
  await manage([{ name: 'second', page: 'settings' }]);
  await stage.expect((kit) => kit.members(), ['settings']);
});
