/** `persist` saves the last change when a real Electron app ends. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import type { MainKit } from './fixtures/stage/main';
import { FLAGS } from './support/launch';
import { asText, openStage } from './support/stage';
import { useStageFiles } from './support/stage-files';

const files = useStageFiles();
const userDataDir = mkdtempSync(join(tmpdir(), 'saved-'));
afterAll(() => rmSync(userDataDir, { recursive: true, force: true, maxRetries: 5 }));

function setUp(kit: MainKit): void {
  kit.route();
  kit.main.installPreload();
  kit.start({ sync: { slices: ['Data'] } });
  kit.persist(kit.store, { file: 'data.json' });
}

test("the last change is saved however the app ends, and the next run's pages have it at start-up", async () => {
  const endings = {
    quit: 'electron.app.quit()',
    exit: 'electron.app.exit()',
    // On Windows, SIGTERM ends a process at once, as a crash does.
    ...(process.platform !== 'win32' && { signal: "process.kill(process.pid, 'SIGTERM')" }),
  };
  let expected = {};
  for (const [way, end] of Object.entries(endings)) {
    const stage = await openStage(files, setUp, { userDataDir });
    try {
      const page = await stage.open(
        stage.url((kit) => {
          kit.start({ sync: { slices: ['Data'] }, immediate: true });
          kit.notes.first = kit.store.getState().Data;
        }),
      );
      await page.expect((kit) => kit.notes.first, expected);
      await stage.expect((kit) => kit.errors, []);
      await stage.run(
        (kit, last) => void kit.electron.app.on('quit', () => kit.set({ last })),
        way,
      );
      await stage.app.endWith(end);
      expected = { last: way };
      expect(JSON.parse(readFileSync(join(userDataDir, 'data.json'), 'utf8')).state).toEqual({
        Data: expected,
      });
    } finally {
      await stage.app.close();
    }
  }
});

test.each([
  ['app.exit()', 'before the app is ready'],
  ['app.exit()', 'in a ready listener'],
  ['process.exit()', 'right after whenReady()'],
])('the state is saved by %s %s', async (how, when) => {
  const script = asText(
    (kit: MainKit, [how, when]: string[]) => {
      const { app } = kit.electron;
      kit.route();
      kit.start();
      function changeAndExit() {
        kit.persist(kit.store, { file: 'early.json' });
        kit.set({ when, wasReady: app.isReady() });
        (how === 'app.exit()' ? app : process).exit();
      }
      if (when!.startsWith('before')) changeAndExit();
      else if (when!.endsWith('listener')) app.on('ready', changeAndExit);
      else void app.whenReady().then(changeAndExit);
    },
    [how, when],
  );
  const args = [...FLAGS, files.main, `--user-data-dir=${userDataDir}`];
  const env = { ...process.env, STAGE_SCRIPT: script };
  await once(
    spawn(process.env.ELECTRON_PATH!, args, { env, stdio: 'ignore', timeout: 30_000 }),
    'close',
  );
  const { state } = JSON.parse(readFileSync(join(userDataDir, 'early.json'), 'utf8'));
  expect(state.Data).toEqual({ when, wasReady: !when.startsWith('before') });
});
