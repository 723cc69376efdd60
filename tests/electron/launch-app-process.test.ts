/** How `launchApp` starts and ends an app's process, and what it leaves behind. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { launchApp, type LaunchOptions } from 'electron-redux-comm/testing/electron';
import type { MainKit } from './fixtures/stage/main';
import { eventually } from './support/eventually';
import { FLAGS } from './support/launch';
import { asText, openStage, routeAndInstall, type Stage } from './support/stage';
import { useStageFiles } from './support/stage-files';

const BLOCK = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)';

const files = useStageFiles();
const inFolder = (name: string) => join(files.folder, name);

/** Lists the live processes in the app's process group. On Windows: the app and its children. */
function processesOf(leader: number): string[] {
  const linesOf = (command: string, ...args: string[]) =>
    execFileSync(command, args, { encoding: 'utf8' }).split('\n');
  if (process.platform === 'win32') {
    const filter = `ProcessId=${leader} or ParentProcessId=${leader}`;
    const query = `(Get-CimInstance Win32_Process -Filter '${filter}').CommandLine`;
    return linesOf('powershell', '-NoProfile', '-Command', query).filter((row) => row.trim());
  }
  const rows = linesOf('ps', '-A', '-o', 'pgid=', '-o', 'stat=', '-o', 'args=');
  return rows.filter((row) => parseInt(row) === leader && !/^\s*\d+\s+Z/.test(row));
}

/** On Windows, Playwright's own process is a `cmd.exe` that has started Electron. */
const pidOf = (stage: Stage) => stage.run(() => process.pid);

const expectNothingLeft = (leader: number) =>
  eventually(() => expect(processesOf(leader)).toEqual([]));

/** Lists the listening TCP sockets of the Node process that runs it, except the inspector's. */
function listeningSockets(): unknown[] {
  const { libuv } = process.report.getReport() as { libuv: Record<string, unknown>[] };
  return libuv
    .filter((handle) => handle.type === 'tcp' && handle.localEndpoint && !handle.remoteEndpoint)
    .map((handle) => handle.localEndpoint);
}

describe('close()', () => {
  test('lets the app quit, ends its child processes, removes its profile, and rejects pending waits', async () => {
    const stage = await openStage(files);
    const pid = await pidOf(stage);
    await stage.join('page');
    const profile = await stage.run(
      (kit, { note, node }) => {
        const { app } = kit.electron;
        app.on('will-quit', () => kit.require('node:fs').writeFileSync(note, ''));
        const sleep = ['-e', 'setTimeout(Date,120000)'];
        kit.require('node:child_process').spawn(node, sleep, { stdio: 'ignore' });
        return app.getPath('userData');
      },
      { note: inFolder('quit'), node: process.execPath },
    );
    expect([existsSync(profile), processesOf(pid)]).toEqual([
      true,
      expect.arrayContaining([expect.stringMatching(/120000/)]),
    ]);
    const waiting = stage.app
      .process('page')
      .waitForAction('NEVER')
      .catch((error) => error.code);

    await Promise.all([stage.app.close(), stage.app.close()]);

    expect([existsSync(inFolder('quit')), existsSync(profile), await waiting]).toEqual([
      true,
      false,
      'PEER_GONE',
    ]);
    await expectNothingLeft(pid);
    await expect(stage.app.main.getState()).rejects.toThrow(/the app has exited/);
  });

  test('lets the app quit on a Node too old for Playwright, and keeps a userDataDir that was given', async () => {
    const userDataDir = inFolder('profile');
    const stage = await openStage(
      files,
      (kit) => {
        const { app } = kit.electron;
        Reflect.deleteProperty(process, 'getBuiltinModule');
        app.on('will-quit', () =>
          kit.require('node:fs').writeFileSync(`${app.getPath('userData')}/quit`, ''),
        );
        kit.route();
      },
      { userDataDir },
    );

    await stage.app.close();

    expect(existsSync(join(userDataDir, 'quit'))).toBe(true);
  });

  test('does not start the quit in the middle of the app’s code, even with fake timers', async () => {
    const stage = await openStage(files);
    const note = inFolder('busy-at-quit');
    await stage.run((kit, note) => {
      let [isBusy, hasQuit] = [false, false];
      kit.electron.app.once('before-quit', () => {
        hasQuit = true;
        kit.require('node:fs').writeFileSync(note, isBusy ? 'interrupted' : 'between tasks');
      });
      setImmediate(() => {
        isBusy = true;
        // A correct close() does nothing that this loop could wait for, so the loop has a limit.
        const end = Date.now() + 1000;
        while (!hasQuit && Date.now() < end);
        isBusy = false;
      });
      globalThis.setImmediate = (() => {}) as never;
    }, note);

    await stage.app.close();

    expect(readFileSync(note, 'utf8')).toBe('between tasks');
  });

  const troubles: Record<string, (stage: Stage) => unknown> = {
    async hangs(stage) {
      const note = inFolder('hanging');
      const writeNote = `kit.require('node:fs').writeFileSync(${JSON.stringify(note)}, '')`;
      stage.app.electron.evaluate(`${writeNote}; ${BLOCK}`).catch(() => {});
      await eventually(() => expect(existsSync(note)).toBe(true));
    },
    'refuses to quit': (stage) =>
      stage.run((kit) => void kit.electron.app.on('before-quit', (e) => e.preventDefault())),
    'has a page that refuses to unload': (stage) =>
      stage.run(({ electron }) => {
        const [page] = electron.webContents.getAllWebContents();
        return page!.executeJavaScript('void (onbeforeunload = () => false)', true);
      }),
    'has crashed': (stage) => stage.app.endWith("process.kill(process.pid, 'SIGKILL')"),
  };

  // Concurrent, because most of the time is spent waiting for close() to give up on the app.
  test.concurrent.each(Object.entries(troubles))(
    'leaves no process behind of an app that %s',
    async (_, trouble) => {
      const stage = await openStage(files);
      const pid = await pidOf(stage);
      await stage.join('page');
      await trouble(stage);

      await stage.app.close();

      await expectNothingLeft(pid);
    },
  );
});

describe('an app that does not start', () => {
  const launchScript = (name: string, script: string, options?: LaunchOptions) => {
    const note = `require('node:fs').writeFileSync(__filename + '.started', JSON.stringify([process.pid, require('electron').app.getPath('userData')]));`;
    writeFileSync(inFolder(`${name}.js`), note + script);
    return launchApp({
      executablePath: process.env.ELECTRON_PATH,
      args: [...FLAGS, inFolder(`${name}.js`)],
      startTimeoutMs: 10_000,
      ...options,
    });
  };

  // Concurrent, because most of the time is spent waiting for the start timeout.
  test.concurrent.each([
    ['exits at once', 'console.error("no licence"); process.exit(3)', /no licence|closed/],
    ['hangs at once', BLOCK, /Timeout|hangs/],
    [
      'never starts a router',
      'setInterval(() => console.error("no database"), 100)',
      /startRouter\(\).*not run your script.*executablePath[^]*no database/,
    ],
  ])('because it %s is killed, and the error says why', async (name, script, reason) => {
    await expect(launchScript(name, script)).rejects.toMatchObject({
      code: 'LOAD_FAILED',
      message: expect.stringMatching(reason),
    });

    const [pid, profile] = JSON.parse(readFileSync(inFolder(`${name}.js.started`), 'utf8'));
    await expectNothingLeft(pid);
    expect(existsSync(profile)).toBe(false);
  });

  test('because of a missing executable or a wrong option gives an error that names it', async () => {
    await expect(launchScript('empty', '', { executablePath: inFolder('absent') })).rejects.toThrow(
      /absent/,
    );
    await expect(launchScript('empty', '', { timeout: 1 } as never)).rejects.toThrow(/"timeout"/);
  });
});

test("Electron loads a module given with -r, as Playwright's loader is, and then the app", () => {
  writeFileSync(inFolder('loader.js'), 'globalThis.loaded = "loader";');
  writeFileSync(inFolder('app.js'), 'console.log(`${globalThis.loaded}, app`); process.exit();');
  const profile = `--user-data-dir=${inFolder('required')}`;
  const args = ['-r', inFolder('loader.js'), ...FLAGS, inFolder('app.js'), profile];

  const output = execFileSync(process.env.ELECTRON_PATH!, args, {
    encoding: 'utf8',
    timeout: 20_000,
    killSignal: 'SIGKILL',
  });

  expect(output).toContain('loader, app');
});

test('launchApp opens no port, can join under another name, and applies timeoutMs to calls', async () => {
  const before = listeningSockets();
  const stage = await openStage(files, routeAndInstall, { name: 'driver', timeoutMs: 2000 });
  try {
    // The stage's own HTTP server is listed, which shows that this way of listing sockets works.
    expect(before).toHaveLength(1);
    expect(listeningSockets()).toEqual(before);
    expect(await stage.run(listeningSockets)).toEqual([]);

    await stage.join('test');
    await stage.run((kit) => void kit.rpc.serve({ never: () => new Promise(() => {}) }));
    await expect(stage.app.main.remote().never!()).rejects.toMatchObject({ code: 'TIMEOUT' });

    await stage.run((kit) => kit.router!.stop());
  } finally {
    await stage.app.close();
  }
  await expect(stage.app.main.getState()).rejects.toMatchObject({ code: 'PEER_GONE' });
});

test('an app that was not started by launchApp has no test peer, inspector or listening port', async () => {
  const report = (kit: MainKit, sockets: string) => {
    kit.route();
    kit.start();
    setImmediate(async () => {
      const call = await kit.rpc.remote('test').anything!().catch((error) => error.code);
      const inspector = kit.require('node:inspector').url() ?? null;
      console.log(JSON.stringify({ call, inspector, sockets: (0, eval)(sockets)() }));
      kit.electron.app.exit();
    });
  };
  const env = { ...process.env, STAGE_SCRIPT: asText(report, `(${listeningSockets})`) };
  const args = [...FLAGS, files.main, `--user-data-dir=${inFolder('alone')}`];
  const app = spawn(process.env.ELECTRON_PATH!, args, {
    env,
    timeout: 50_000,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  let output = '';
  app.stdout.on('data', (text) => (output += text));
  await once(app, 'close');

  expect(JSON.parse(output)).toEqual({ call: 'PEER_NOT_FOUND', inspector: null, sockets: [] });
});
