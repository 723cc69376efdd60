/** `preload/isolated` and `allowOnly`, with a local mock site in the role of a remote one. */
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test } from '@jest/globals';
import type { WebPreferences } from 'electron';
import type { kit as preloadKit } from './fixtures/stage/kit';
import { bundleFixture } from './support/bundle-fixture';
import { eventually } from './support/eventually';
import { asText, useStage, type Actor, type Script } from './support/stage';

/** The id of the world in which Electron runs preloads under context isolation. */
const PRELOAD_WORLD = 999;
/** The only session in which pages get a bridge. */
const WITH_BRIDGE = 'with-bridge';
const DATA = { theme: 'dark', logins: { site: 'for the preload', bank: 'for main alone' } };

const stage = useStage((kit) => kit.route());
let folder: string;

beforeAll(async () => {
  folder = await bundleFixture('stage', ['isolated-preload.ts']);
  await stage.run(
    (kit, partition) => kit.main.installPreload(kit.electron.session.fromPartition(partition)),
    WITH_BRIDGE,
  );
});
afterAll(() => rm(folder, { recursive: true, force: true }));

beforeEach(() =>
  stage.run((kit, data) => {
    const requests: unknown[] = (kit.notes.requests = []);
    kit.route({
      authorize({ isolated, boundName, params }) {
        requests.push({ isolated, boundName, params });
        if (!isolated) return kit.main.allowOnly({ read: { Data: { theme: true } } });
        return kit.main.allowOnly({
          read: { Data: { logins: { [params.login]: true }, visits: true } },
          dispatch: ({ type, payload }) =>
            type === 'SET' && Object.keys(payload as object).join() === 'visits',
          calls: ['whoAmI'],
        });
      },
    });
    kit.start({ sync: { slices: ['Data'] } });
    kit.set(data);
    kit.notes.server ??= kit.rpc.serve<{ whoAmI(): string }>({
      whoAmI() {
        return this.source;
      },
    });
  }, DATA),
);

/** Opens the mock site in a sandboxed window that main has named, and records preload errors. */
async function openSite(webPreferences: WebPreferences = {}): Promise<Actor> {
  const preload = join(folder, 'isolated-preload.js');
  const id = await stage.run(
    (kit, options) => {
      const { webContents } = kit.createWindow(options);
      kit.main.nameWindow(webContents, 'tab', { params: { login: 'site' } });
      webContents.on('preload-error', (_, __, error) => (kit.notes.preloadError = error.message));
      return webContents.id;
    },
    { webPreferences: { preload, ...webPreferences } },
  );
  await stage.actor(id).load(stage.url(undefined, stage.files.httpSite));
  return stage.actor(id);
}

function inPreload({ id }: Actor, script: Script<typeof preloadKit>): Promise<unknown> {
  return stage.run(
    (kit, { id, world, code }) =>
      kit.contents(id).executeJavaScriptInIsolatedWorld(world, [{ code }]),
    { id, world: PRELOAD_WORLD, code: asText(script) },
  );
}

/** Returns the state that the store has as soon as it is created. */
const startStore: Script<typeof preloadKit> = (kit) => {
  kit.start({ immediate: true, sync: { slices: ['Data'] } });
  return kit.store.getState().Data;
};
const callMain: Script<typeof preloadKit> = (kit) =>
  kit.rpc.remote('ELECTRON_PROCESS').whoAmI!().catch((error) => error.code);

/** The distinct requests that `authorize` has seen since the last call. */
async function takeRequests(): Promise<unknown[]> {
  const requests = await stage.run((kit) => (kit.notes.requests as unknown[]).splice(0));
  return [...new Map(requests.map((request) => [JSON.stringify(request), request])).values()];
}
const request = (isolated: boolean) => ({ isolated, boundName: 'tab', params: { login: 'site' } });

test('the preload has its part at once, writes and calls, while its page finds no bridge', async () => {
  const page = await openSite();
  expect(await inPreload(page, startStore)).toEqual({ logins: { site: DATA.logins.site } });
  expect(await inPreload(page, callMain)).toBe('tab');
  await inPreload(page, (kit) => kit.set({ visits: 1 }));
  await stage.expect((kit) => kit.store.getState().Data, { ...DATA, visits: 1 });

  await stage.run((kit) => kit.set({ logins: { site: 'changed', bank: 'changed too' } }));
  await eventually(async () =>
    expect(await inPreload(page, (kit) => [kit.store.getState().Data, kit.errors])).toEqual([
      { logins: { site: 'changed' }, visits: 1 },
      [],
    ]),
  );

  expect(await page.run((kit) => [typeof kit.bridge, 'process' in globalThis])).toEqual([
    'undefined',
    false,
  ]);
  expect(await page.run(callMain)).toBe('NO_PRELOAD');
  expect(await takeRequests()).toEqual([request(true)]);
});

test('a page that has a bridge gets a verdict of its own, and only its own part', async () => {
  const page = await openSite({ partition: WITH_BRIDGE });
  expect(await inPreload(page, startStore)).toEqual({ logins: { site: DATA.logins.site } });
  expect(await inPreload(page, callMain)).toBe('tab');
  expect(await takeRequests()).toEqual([request(true)]);

  expect(await page.run(startStore)).toEqual({ theme: 'dark' });
  expect(await page.run(callMain)).toBe('NOT_ALLOWED');
  await page.run((kit) => kit.set({ visits: 1 }));
  await page.expect(
    (kit) => [kit.errors.map(({ code }) => code), kit.store.getState().Data],
    [['NOT_ALLOWED'], { theme: 'dark' }],
  );
  expect(await takeRequests()).toEqual([request(false)]);
  expect(await stage.run((kit) => kit.store.getState().Data)).toEqual(DATA);
  expect(await inPreload(page, callMain)).toBe('tab');
});

test('nothing that a page sends through its bridge makes it count as isolated', async () => {
  const page = await openSite({ partition: WITH_BRIDGE });
  const pageToken = await inPreload(
    page,
    () =>
      (globalThis as never as Record<string, { pageToken: string }>).__electronReduxComm!.pageToken,
  );
  expect(pageToken).toContain(stage.files.httpSite);

  // A real page cannot learn the token. Even one that knew it would have nowhere to put it.
  const reply = await page.run((kit, token) => {
    const claims = { isolated: true, token, boundName: 'other', params: { login: 'bank' } };
    const send = kit.bridge.send as (...args: unknown[]) => unknown;
    const frames: string[] = (kit.notes.frames = []);
    kit.bridge.listen((frame) => frames.push(frame));
    const hello = `${JSON.stringify({ kind: 'hello', attempt: 1, ...claims })}\n\n`;
    send(hello, token);
    return send(
      `?${JSON.stringify({ state: { name: 'sync', part: ['Data'] }, ...claims })}`,
      token,
    );
  }, `preload isolated ${pageToken}`);

  expect(reply).toContain('dark');
  expect(reply).not.toContain('logins');
  await page.expect((kit) => String(kit.notes.frames).includes('"welcome"'), true);
  expect(await takeRequests()).toEqual([request(false)]);
  expect(await page.run((kit) => Object.keys(kit.bridge).sort())).toEqual(['listen', 'send']);
});

test('without contextIsolation, the import fails and leaves no bridge', async () => {
  const page = await openSite({ contextIsolation: false });
  await stage.expect(
    (kit) => kit.notes.preloadError,
    expect.stringContaining("'electron-redux-comm/preload/isolated' needs contextIsolation"),
  );
  expect(await page.run((kit) => typeof kit.bridge)).toBe('undefined');
  expect(await takeRequests()).toEqual([]);
});
