/** `manageWindows` reserves the name of each of its pages. */
import { afterEach, expect, test } from '@jest/globals';
import type { ManagedWindow } from 'electron-redux-comm/windows';
import { useStage } from './support/stage';

const stage = useStage();

/** Starts `manageWindows` with one page, `settings`, whose store asks for the name "settings". */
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

test('the name of a managed page is reserved while its window is closed, until the plugin is destroyed', async () => {
  await manage();
  const page = await stage.open(stage.url({ windowName: 'settings' }));
  await page.expect((kit) => kit.errors.map(({ code }) => code), ['NAME_TAKEN']);
  expect(await stage.run((kit) => kit.members())).toEqual([]);

  await destroy();
  await page.reload();
  await stage.expect((kit) => kit.members(), ['settings']);
});

test('main can give a reserved name to another window with nameWindow', async () => {
  await manage();
  const page = await stage.open();
  await stage.run((kit, id) => kit.main.nameWindow(kit.contents(id), 'settings'), page.id);
  await page.load(stage.url({ windowName: 'settings' }));
  await stage.expect((kit) => kit.members(), ['settings']);
});

test('a managed window with a different name can ask for the name of its page', async () => {
  await manage([{ name: 'second', page: 'settings' }]);
  await stage.expect((kit) => kit.members(), ['settings']);
});
