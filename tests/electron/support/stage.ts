/**
 * Drives the "stage" (fixtures/stage): a real Electron app that runs the scripts that a test sends
 * it. A script is sent as text, so it cannot use variables from the enclosing scope. It gets only
 * its process's `kit` of helpers, and one argument of plain JSON.
 */
import { afterAll, afterEach, beforeAll, expect } from '@jest/globals';
import type { BrowserWindowConstructorOptions } from 'electron';
import type { LaunchOptions } from 'electron-redux-comm/testing/electron';
import type { Options } from '../fixtures/stage/kit';
import type { MainKit } from '../fixtures/stage/main';
import type { PageKit } from '../fixtures/stage/page';
import { eventually } from './eventually';
import { launch, type RunningApp } from './launch';
import { useStageFiles, type StageFiles } from './stage-files';

export type Script<Kit, Arg = never, Result = unknown> = (kit: Kit, arg: Arg) => Result;

export interface Scriptable<Kit> {
  run<Result, Arg = undefined>(
    script: Script<Kit, Arg, Result>,
    arg?: Arg,
  ): Promise<Awaited<Result>>;
  /** Waits until the script gives something that equals `expected`. */
  expect(script: Script<Kit>, expected: unknown): Promise<void>;
}

/** A `WebContents`. Unlike Playwright's page, it can be a view's, and outlives a crash. */
export interface Actor extends Scriptable<PageKit> {
  id: number;
  load(url: string): Promise<void>;
  reload(): Promise<void>;
  kill(): Promise<void>;
  destroy(): Promise<void>;
}

export interface Stage extends Scriptable<MainKit> {
  app: RunningApp;
  files: StageFiles;
  /** The URL of a page that runs a script as it loads, or creates a store with these options. */
  url(scriptOrOptions?: Script<PageKit> | Options, site?: string): string;
  actor(id: number): Actor;
  /** Opens a window, and waits for it to load. */
  open(url?: string, options?: BrowserWindowConstructorOptions): Promise<Actor>;
  /** Opens a window with a store, and waits for it to join. */
  join(windowName: string, options?: Options): Promise<Actor>;
  /** Blocks a page from `httpSite`, until the test ends its request in `files.stalled`. */
  hang(actor: Actor): Promise<void>;
}

export const asText = (script: Script<never>, arg?: unknown): string =>
  `(${script})(kit, ${JSON.stringify(arg)})`;

export function routeAndInstall(kit: MainKit): void {
  kit.route();
  kit.main.installPreload();
}

function scriptable<Kit>(evaluate: (text: string) => Promise<unknown>): Scriptable<Kit> {
  const run = (script: Script<Kit>, arg?: unknown) => evaluate(asText(script, arg));
  return {
    run: run as Scriptable<Kit>['run'],
    expect: (script, expected) =>
      eventually(async () => expect(await run(script)).toEqual(expected)),
  };
}

function createActor(main: Scriptable<MainKit>, id: number): Actor {
  async function evaluate(text: string): Promise<unknown> {
    // Electron would replace the error with one that says nothing.
    const code = `(async () => ${text})().then((value) => ({ value }), (e) => ({ error: e.stack }))`;
    const { value, error } = await main.run(
      (kit, { id, code }) => kit.contents(id).executeJavaScript(code),
      { id, code },
    );
    if (error) throw new Error(error);
    return value;
  }

  return {
    ...scriptable<PageKit>(evaluate),
    id,
    load: (url) => main.run((kit, { id, url }) => kit.contents(id).loadURL(url), { id, url }),
    reload: () =>
      main.run(async (kit, id) => {
        const contents = kit.contents(id);
        contents.reload();
        await new Promise<void>((resolve) => contents.once('did-finish-load', () => resolve()));
      }, id),
    kill: () =>
      main.run(async (kit, id) => {
        const contents = kit.contents(id);
        process.kill(contents.getOSProcessId(), 'SIGKILL');
        await new Promise((resolve) => contents.once('render-process-gone', resolve));
      }, id),
    destroy: () => main.run((kit, id) => kit.windowOf(id).destroy(), id),
  };
}

/** Launches the app. Its main runs `setUp` synchronously at start-up. */
export async function openStage(
  files: StageFiles,
  setUp: Script<MainKit> = routeAndInstall,
  options: LaunchOptions = {},
): Promise<Stage> {
  const env = { STAGE_SCRIPT: asText(setUp), ELECTRON_DISABLE_SECURITY_WARNINGS: '1' };
  const app = await launch(files.main, { ...options, env: { ...env, ...options.env } });
  const main = scriptable<MainKit>((text) => app.electron.evaluate(text));

  const stage: Stage = {
    ...main,
    app,
    files,
    url(given = () => {}, site = files.fileSite) {
      const script =
        typeof given === 'function' ? asText(given) : `kit.start(${JSON.stringify(given)})`;
      return `${site}/page.html?${new URLSearchParams({ script })}`;
    },
    actor: (id) => createActor(main, id),
    async open(url = stage.url(), options) {
      const id = await main.run((kit, given) => kit.createWindow(given).webContents.id, options);
      const actor = stage.actor(id);
      await actor.load(url);
      return actor;
    },
    async join(windowName, options) {
      const actor = await stage.open(stage.url({ windowName, ...options }));
      await actor.expect((kit) => kit.windows().includes(kit.name()!), true);
      return actor;
    },
    async hang(actor) {
      await actor.run(() => {
        const request = new XMLHttpRequest();
        request.open('GET', 'stall', false);
        setTimeout(() => request.send());
      });
      await eventually(() => expect(files.stalled).toHaveLength(1));
    },
  };
  await main.run((kit) => kit.electron.app.whenReady().then(() => {}));
  return stage;
}

/**
 * One app for the tests of a file. After each, its windows are destroyed and its router replaced,
 * and the test fails if main threw or logged an error.
 */
export function useStage(setUp?: Script<MainKit>, options?: LaunchOptions): Stage {
  const stage = {} as Stage;
  afterAll(() => stage.app?.close());
  const files = useStageFiles();
  let logged = 0;

  beforeAll(async () => void Object.assign(stage, await openStage(files, setUp, options)));

  afterEach(async () => {
    await stage.run((kit) =>
      kit.electron.BrowserWindow.getAllWindows().forEach((w) => w.destroy()),
    );
    await stage.expect((kit) => kit.electron.webContents.getAllWebContents().length, 0);
    const uncaught = await stage.run(async (kit) => {
      kit.store?.disconnect();
      kit.route();
      await new Promise((resolve) => setImmediate(resolve));
      kit.onAction = () => {};
      for (const list of [kit.heard, kit.presence, kit.errors, kit.routerErrors]) list.length = 0;
      return kit.uncaught.splice(0);
    });
    // This also waits until the test's own connection has joined the new router. A call would fail before that.
    await stage.app.main.clearActions();
    const log = stage.app.stderr().slice(logged);
    logged += log.length;
    expect(uncaught).toEqual([]);
    expect(log).not.toMatch(/Error sending|MaxListeners|\[electron-redux-comm\]/);
  });
  return stage;
}

/** Returns `count` consecutive numbers, starting at `first`. */
export const range = (count: number, first = 0): number[] =>
  Array.from({ length: count }, (_, index) => first + index);
