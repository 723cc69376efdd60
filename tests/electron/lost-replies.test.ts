/**
 * V8's inspector loses the reply to a script if garbage is collected just after the script has
 * finished. These tests force a collection at that moment.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from '@jest/globals';
import { openStage, useStage } from './support/stage';

const WITH_GC = { args: ['--js-flags=--expose-gc'] };

/** Counts its runs, and collects garbage in each of the microtasks that follow it. */
async function countRunsAndCollect(): Promise<number> {
  const scope = globalThis as { runs?: number };
  void (async () => {
    for (let count = 0; count < 12; count++) await gc!();
  })();
  return (scope.runs = (scope.runs ?? 0) + 1);
}

const stage = useStage(undefined, WITH_GC);
beforeEach(() => stage.run(() => void Reflect.deleteProperty(globalThis, 'runs')));

describe('a script of these tests runs once and gives its result', () => {
  test('in main', async () => {
    expect(await stage.run(countRunsAndCollect)).toBe(1);
  });

  test('on a window', async () => {
    await stage.join('page');
    const window = await stage.app.electron.browserWindow((await stage.app.window('page')).page);

    expect(await window.evaluate(countRunsAndCollect)).toBe(1);
  });

  test('in a page', async () => {
    await stage.join('page');
    const { page } = await stage.app.window('page');

    expect(await page.evaluate(`new Promise(setTimeout).then(${countRunsAndCollect})`)).toBe(1);
  });
});

describe('launchApp', () => {
  test('dispatches an action once', async () => {
    await stage.run((kit, script) => {
      kit.start();
      kit.onAction = ({ type }) => void (type === 'COUNT' && (0, eval)(`(${script})()`));
    }, String(countRunsAndCollect));

    await stage.app.main.dispatch({ type: 'COUNT' });

    expect(await stage.run(() => Reflect.get(globalThis, 'runs'))).toBe(1);
  });

  test('starts and quits an app that is busy collecting garbage as the test connects', async () => {
    const userDataDir = join(stage.files.folder, 'profile');
    const busy = await openStage(
      stage.files,
      (kit) => {
        kit.route();
        const { app } = kit.electron;
        // Playwright needs `getBuiltinModule` to quit an app. This leaves the quit to `launchApp`.
        Reflect.deleteProperty(process, 'getBuiltinModule');
        app.on('will-quit', () =>
          kit.require('node:fs').writeFileSync(`${app.getPath('userData')}/quit`, 'in order'),
        );
        // Main is nearly always in one of these tasks, so the inspector has to interrupt it.
        kit.notes.timer = setInterval(() => Array.from({ length: 20 }, () => gc!()));
      },
      { ...WITH_GC, userDataDir },
    );
    await busy.run((kit) => clearInterval(kit.notes.timer as NodeJS.Timeout));

    await busy.app.close();

    expect(readFileSync(join(userDataDir, 'quit'), 'utf8')).toBe('in order');
  });
});
