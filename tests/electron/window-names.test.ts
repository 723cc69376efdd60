/**
 * The names of real windows: generated names, `nameWindow`, and looking a window up by name or id.
 */
import { describe, expect, test } from '@jest/globals';
import { useStage, type Actor } from './support/stage';

const stage = useStage();

const bind = ({ id }: Actor, name: string) =>
  stage.run((kit, { id, name }) => kit.main.nameWindow(kit.contents(id), name), { id, name });

describe('a page that asks for no name', () => {
  test('gets a generated name, which survives a reload and a crash', async () => {
    const [first, second] = [await stage.open(stage.url({})), await stage.open(stage.url({}))];
    await first.expect((kit) => new Set(kit.windows()).size, 2);
    const name = await first.run((kit) => kit.name()!);

    await first.reload();
    await first.expect((kit) => kit.name(), name);
    await first.kill();
    await second.expect((kit) => kit.windows().length, 1);
    await second.run((kit, name) => kit.send(name, 'HELD'), name);
    await first.reload();

    await first.expect((kit) => [kit.name(), kit.heard.length], [name, 1]);
  });

  test('gets the name that main bound, even after it has joined', async () => {
    const page = await stage.open();
    await bind(page, 'first');
    await page.load(stage.url({}));
    await page.expect((kit) => kit.name(), 'first');

    await bind(page, 'second');

    await page.expect((kit) => kit.name(), 'second');
    await stage.join('first');
  });
});

describe('nameWindow', () => {
  test('does not override the name that a page asked for', async () => {
    const page = await stage.join('own');
    await bind(page, 'bound');
    await stage.expect((kit) => kit.members(), ['own']);
  });

  test('refuses names that are in use, and arguments of the wrong kind', async () => {
    const [page, other] = [await stage.join('live'), await stage.open()];
    await bind(page, 'bound');

    await expect(bind(other, 'live')).rejects.toThrow(/"live" is in use/);
    await expect(bind(other, 'bound')).rejects.toThrow(/"bound" is in use/);
    await expect(bind(other, 'ELECTRON_PROCESS')).rejects.toThrow(/is in use/);
    await expect(bind(other, '*')).rejects.toThrow(/expected a window name/);
    await expect(
      stage.run((kit, id) => kit.main.nameWindow(kit.windowOf(id) as never, 'name'), other.id),
    ).rejects.toThrow(/such as window.webContents/);
  });

  test.each(['after destroy()', 'on closed'])(
    'can give a name to a new window %s',
    async (when) => {
      const old = await stage.open(stage.url({}));
      await bind(old, 'editor');
      await old.expect((kit) => kit.name(), 'editor');

      const id = await stage.run(
        async (kit, { id, when }) => {
          const [old, next] = [kit.windowOf(id), kit.createWindow()];
          const takeOver = async () => kit.main.nameWindow(next.webContents, 'editor');
          if (when === 'on closed') {
            await new Promise((resolve) => old.on('closed', () => resolve(takeOver())).close());
          } else {
            old.destroy();
            await takeOver();
          }
          if (kit.main.getWindowFromName('editor') !== next) throw new Error('another window');
          return next.webContents.id;
        },
        { id: old.id, when },
      );

      await stage.actor(id).load(stage.url({}));
      await stage.actor(id).expect((kit) => kit.name(), 'editor');
    },
  );
});

describe('the getWindow functions', () => {
  const lookUp = (name: string, id: number) =>
    stage.run(
      ({ main }, { name, id }) => [
        main.getWindowFromName(name)?.id,
        main.getWindowIdByName(name),
        main.getWindowFromId(id)?.id,
        main.getWindowNameById(id),
      ],
      { name, id },
    );
  const windowId = ({ id }: Actor) => stage.run((kit, id) => kit.windowOf(id).id, id);

  test('find a window by the name that its page joined with, until it is gone', async () => {
    await stage.join('other');
    const page = await stage.join('page');
    const id = await windowId(page);
    expect(await lookUp('page', id)).toEqual([id, id, id, 'page']);

    await page.destroy();
    expect(await lookUp('page', id)).toEqual([undefined, undefined, undefined, undefined]);
  });

  test('find a window by its bound name before any page has joined', async () => {
    const page = await stage.open();
    const id = await windowId(page);
    expect(await lookUp('bound', id)).toEqual([undefined, undefined, id, undefined]);

    await bind(page, 'bound');
    expect(await lookUp('bound', id)).toEqual([id, id, id, 'bound']);
  });

  test('find no window for main or for the test', async () => {
    for (const name of ['ELECTRON_PROCESS', 'test']) {
      expect(await lookUp(name, 9999)).toEqual([undefined, undefined, undefined, undefined]);
    }
  });

  test('throw when given an id instead of a name, or a name instead of an id', async () => {
    await expect(lookUp(1 as never, 1)).rejects.toThrow(/window name/);
    await expect(lookUp('page', 'page' as never)).rejects.toThrow(/id of a BrowserWindow/);
  });
});
