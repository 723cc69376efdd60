/** Starting the router and installing the preload, and the errors when either is missing. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import type { MainKit } from './fixtures/stage/main';
import { openStage, useStage, type Actor, type Script, type Stage } from './support/stage';

const stage = useStage();

const error = (code: string, text: RegExp) => ({ code, message: expect.stringMatching(text) });
const stop = () => stage.run((kit) => kit.router!.stop());
const route = () => stage.run((kit) => kit.route());
const expectWindows = (page: Actor, ...names: string[]) =>
  page.expect((kit) => kit.windows().sort(), names);

async function withStage(setUp: Script<MainKit>, use: (stage: Stage) => Promise<void>, env = {}) {
  const own = await openStage(stage.files, setUp, { env });
  try {
    await use(own);
    await own.expect((kit) => kit.uncaught, []);
  } finally {
    await own.app.close();
  }
}

describe('the router', () => {
  test('is reported as missing by a page, which then joins when a router starts', async () => {
    await stop();
    const page = await stage.open(
      stage.url((kit) => {
        kit.start({ windowName: 'page' });
        kit.send('other', 'LOST');
      }),
    );
    await page.expect(
      (kit) => kit.errors,
      [
        error('NO_ROUTER', /startRouter\(\)/),
        expect.objectContaining({ actions: [{ type: 'LOST' }], delivered: 'no' }),
      ],
    );

    await route();
    await expectWindows(page, 'page');
  });

  test('is reported as missing by a page that reconnects after the router has stopped', async () => {
    const page = await stage.join('page');
    await page.run((kit) => kit.store.disconnect());
    await stop();

    await page.run((kit) => kit.start({ windowName: 'page' }));

    await page.expect((kit) => kit.errors, [error('NO_ROUTER', /startRouter\(\)/)]);
    await route();
    await expectWindows(page, 'page');
  });

  test('may start just after a page’s hello has failed', async () => {
    const page = await stage.open();
    await stop();
    await stage.run((kit, id) => {
      // Fail the hello as a missing handler would, but only after the new router has notified all
      // pages.
      kit.contents(id).ipc.handleOnce('electron-redux-comm:hello', () => {
        kit.route();
        throw new Error('too early');
      });
    }, page.id);

    await page.run((kit) => kit.start({ windowName: 'page' }));

    await expectWindows(page, 'page');
  });

  test('notifies every window when it stops, and a new router resumes their subscriptions', async () => {
    await stage.run((kit) => kit.start());
    const subscribeTo = [{ windowName: 'ELECTRON_PROCESS', stateFilter: { Data: true } }];
    const page = await stage.join('page', { subscribeTo });
    await page.expect((kit) => kit.status('ELECTRON_PROCESS'), 'live');

    await stage.run((kit) => {
      kit.send('page', 'LAST');
      kit.router!.stop();
    });
    await page.expect(
      (kit) => [kit.heard.length, kit.status('ELECTRON_PROCESS'), kit.errors],
      [1, 'stale', [error('NO_ROUTER', /stopped/)]],
    );
    await stage.expect((kit) => kit.electron.ipcMain.eventNames(), ['error']);

    await stage.run((kit) => kit.set({ meanwhile: 1 }));
    await route();
    await page.expect((kit) => kit.mirror('ELECTRON_PROCESS'), { Data: { meanwhile: 1 } });
  });

  test('can be replaced 20 times in a row, with windows open, loading and crashed', async () => {
    const [page, crashed] = [await stage.join('page'), await stage.join('crashed')];
    await crashed.kill();
    await stage.run(
      async (kit, url) => {
        kit.createWindow();
        void kit.createWindow().loadURL(url);
        for (let round = 0; round < 20; round++) {
          kit.route();
          if (round % 2) await new Promise((resolve) => setTimeout(resolve, round));
        }
      },
      stage.url({ windowName: 'loading' }),
    );

    await expectWindows(page, 'loading', 'page');
    await stage.expect((kit) => kit.members(), ['loading', 'page']);
  });

  test('refuses a second start and bad options, and an old handle does not stop the new router', async () => {
    await expect(stage.run((kit) => void kit.main.startRouter())).rejects.toThrow(
      /running already/,
    );
    await expect(stage.run((kit) => kit.route({ limits: { depth: 0 } }))).rejects.toThrow(
      /limits.depth/,
    );
    await expect(stage.run((kit) => kit.route({ authorise() {} } as never))).rejects.toThrow(
      /"authorize"/,
    );
    await stage.run((kit) => {
      const old = kit.router!;
      kit.route();
      old.stop();
    });
    await stage.join('page');
  });

  test('may start after main’s store has been created and has sent an action', () =>
    withStage(
      (kit) => {
        kit.start();
        kit.send('page', 'EARLY');
        setImmediate(kit.route);
        kit.main.installPreload();
      },
      async (own) => {
        const page = await own.join('page');
        await page.expect((kit) => kit.heard, [{ type: 'EARLY', source: 'ELECTRON_PROCESS' }]);
        await own.expect((kit) => kit.errors, []);
      },
    ));

  test('is reported as missing by main’s store if it starts very late, and then still works', () =>
    withStage(
      (kit) => {
        kit.start({ onError: (error) => (kit.errors.push(error), kit.route()) });
        kit.main.installPreload();
      },
      async (own) => {
        await own.join('page');
        await own.expect(
          (kit) => [kit.errors, kit.windows()],
          [[error('NO_ROUTER', /startRouter\(\)/)], ['page']],
        );
      },
    ));
});

describe('the preload', () => {
  const inPartition = (partition: string, more = {}) => ({
    webPreferences: { partition, ...more },
  });
  const url = () => stage.url({ windowName: 'page' });

  test('is reported as missing by a page, and can then be installed on that page’s session', async () => {
    const page = await stage.open(url(), inPartition('other'));
    await page.expect((kit) => kit.errors, [error('NO_PRELOAD', /installPreload\(\).*\/preload/)]);

    await stage.run(({ main, electron }) =>
      main.installPreload(electron.session.fromPartition('other')),
    );
    await page.reload();
    await expectWindows(page, 'page');
  });

  test('is reported as missing with the name of the partition', async () => {
    const page = await stage.open(url(), inPartition('persist:my tools'));
    const cure = /partition "persist:my tools".*fromPartition\("persist:my tools"\)/;
    await page.expect((kit) => kit.errors, [error('NO_PRELOAD', cure)]);
  });

  test('is reported as missing, with the fix, if a bundler has left its import unbundled', async () => {
    const preload = join(stage.files.folder, 'external.js');
    writeFileSync(preload, "require('electron-redux-comm/preload');");
    const page = await stage.open(url(), inPartition('external', { preload }));
    await page.expect((kit) => kit.errors, [error('NO_PRELOAD', /have the bundler include/)]);
  });

  describe('with a userData that cannot be written', () => {
    // Not even root can make a folder inside a file.
    const spoil = (kit: MainKit) => {
      const { app } = kit.electron;
      const { mkdirSync, writeFileSync } = kit.require('node:fs');
      mkdirSync(app.getPath('userData'), { recursive: true });
      writeFileSync(`${app.getPath('userData')}/electron-redux-comm`, '');
      if (process.env.SPOIL_TEMP) {
        kit.require('node:os').tmpdir = () => `${app.getPath('userData')}/electron-redux-comm`;
      }
      kit.main.installPreload();
      kit.route();
    };

    test('is written to the temporary folder', () =>
      withStage(spoil, (own) => own.join('page').then()));

    test('is reported if the temporary folder cannot be written either, and main keeps running', () =>
      withStage(
        spoil,
        (own) =>
          own.expect((kit) => kit.routerErrors, [error('LOAD_FAILED', /userData.*temporary/)]),
        { SPOIL_TEMP: '1' },
      ));
  });

  test.each([
    ['imported', 'bare'],
    ['imported, and installed twice', ''],
  ])('works when %s', async (_, partition) => {
    const preload = await stage.run((kit) => (kit.main.installPreload(), kit.ownPreload));
    const problems = stage.app.problems.length;
    const page = await stage.open(url(), inPartition(partition, { preload }));

    await expectWindows(page, 'page');
    await page.expect(() => Reflect.get(window, 'ownPreload'), 'ran to its end');
    expect(stage.app.problems.slice(problems)).toEqual([]);
  });

  test('exposes only send and listen to a page, and nothing of Electron', async () => {
    const page = await stage.open();
    await page.expect(
      (kit) => [Object.keys(kit.bridge), 'require' in window],
      [['send', 'listen'], false],
    );
  });

  test('works in the very first window if it was installed before the app was ready', () =>
    withStage(
      (kit) => {
        void kit.electron.app.whenReady().then(() => {
          const search = `script=kit.start({ windowName: 'first' })`;
          void kit
            .createWindow()
            .loadFile(kit.ownPreload.replace('preload.js', 'page.html'), { search });
        });
        kit.notes.wasReady = kit.electron.app.isReady();
        kit.main.installPreload();
        kit.route();
      },
      (own) => own.expect((kit) => [kit.notes.wasReady, kit.members()], [false, ['first']]),
    ));

  test('can be installed only on a Session', async () => {
    await expect(
      stage.run((kit) => kit.main.installPreload(kit.createWindow().webContents as never)),
    ).rejects.toThrow(/expected a Session/);
    await expect(stage.run((kit) => kit.main.installPreload('persist:a' as never))).rejects.toThrow(
      /expected a Session/,
    );
  });
});

test('the /preload entry, loaded in main, throws an error that says where it belongs', async () => {
  const path = require.resolve('../../dist/preload.cjs');
  await expect(stage.run((kit, path) => void kit.require(path), path)).rejects.toThrow(
    /belongs in a window's preload/,
  );
});
