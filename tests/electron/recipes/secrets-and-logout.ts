import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { ELECTRON_PROCESS_NAME, makeGlobalAction } from 'electron-redux-comm';
import { subscribeToWindowActions, subscribeToWindowState } from 'electron-redux-comm/actions';
import { getSubscriptionStatus } from 'electron-redux-comm/selectors';
import type { LaunchOptions } from 'electron-redux-comm/testing/electron';
import type { Page } from 'playwright-core';
import { makeFolder } from '../../package/support/consumer';
import { eventually, expectText } from '../support/eventually';
import { button, pagesOf, type Recipe } from '../support/recipe';

const USER = 'Ada Lovelace';
const PASSWORD = 'open sesame';
const TOKEN = `token-of-${USER}`;
const MESSAGE = 'Your parcel has arrived';

const NO_KEYRING: LaunchOptions = { args: ['--password-store=basic'] };

/** Starts a session bus and a GNOME Keyring of the test's own. They end with their standard input. */
async function startKeyring() {
  const home = makeFolder();
  const script = `printf password | gnome-keyring-daemon --unlock --components=secrets >/dev/null &&
    echo "$DBUS_SESSION_BUS_ADDRESS" && cat`;
  const child = spawn('dbus-run-session', ['--', 'sh', '-c', script], {
    env: { ...process.env, HOME: home, XDG_DATA_HOME: home, XDG_RUNTIME_DIR: home },
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const env = { DBUS_SESSION_BUS_ADDRESS: String(await once(child.stdout, 'data')).trim() };
  const options: LaunchOptions = { args: ['--password-store=gnome-libsecret'], env };
  return { options, stop: () => void child.stdin.end() };
}

async function logIn(page: Page, password = PASSWORD): Promise<void> {
  await page.getByLabel('User').fill(USER);
  await page.getByLabel('Password').fill(password);
  await button(page, 'Log in').click();
}

async function expectHeading(pages: Page[], text: string): Promise<void> {
  for (const page of pages) await expectText(page.getByRole('heading'), text);
}

export function secretsAndLogout(recipe: Recipe): void {
  // Other systems have one keyring for the user, which a test must not write to.
  if (process.platform !== 'linux') return;

  let keyring: Awaited<ReturnType<typeof startKeyring>> | undefined;
  afterEach(() => keyring?.stop());

  async function start(options: LaunchOptions) {
    const app = await recipe.start(options);
    return { app, pages: await pagesOf(app, 'left', 'right') };
  }

  /** The files anywhere in the app's data folder that contain a text. */
  const filesWith = (text: string) =>
    readdirSync(recipe.userDataDir, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .filter((entry) => readFileSync(join(entry.parentPath, entry.name)).includes(text))
      .map(({ name }) => name);

  test('the token survives a restart encrypted, and logging out removes all saved data', async () => {
    keyring = await startKeyring();
    let { pages } = await start(keyring.options);
    await logIn(pages[0], 'a guess');
    await eventually(async () =>
      expect(await pages[0].getByRole('alert').textContent()).toContain('Wrong password'),
    );
    await logIn(pages[0]);
    await expectHeading(pages, `Hello, ${USER}`);

    const restarted = await start(keyring.options);
    const { app } = restarted;
    pages = restarted.pages;
    await expectHeading(pages, `Hello, ${USER}`);
    await button(pages[0], 'Refresh').click();
    await expectText(pages[1].getByRole('listitem'), MESSAGE);
    expect(filesWith('electron-redux-comm/encrypted')).toContain('session.json');
    expect([USER, TOKEN, PASSWORD].flatMap(filesWith)).toEqual([]);

    // The answer to this request arrives after the logout.
    const session = app.main.remote<{ refresh(): void; logOut(): void }>();
    await Promise.all([session.refresh(), session.logOut()]);
    await expectHeading(pages, 'Logged out');
    expect(await app.main.getState()).toMatchObject({
      auth: { token: '' },
      account: { user: '', messages: [] },
    });
    expect([USER, MESSAGE, 'electron-redux-comm/encrypted'].flatMap(filesWith)).toEqual([]);

    ({ pages } = await start(keyring.options));
    await expectHeading(pages, 'Logged out');
  });

  test('after one run without the keyring, the account and the token return together', async () => {
    keyring = await startKeyring();
    const { pages } = await start(keyring.options);
    await logIn(pages[0]);
    await expectHeading(pages, `Hello, ${USER}`);

    const keyless = await start(NO_KEYRING);
    await expectHeading(keyless.pages, 'Logged out');
    expect(keyless.app.problems).toEqual([]);

    const last = await start(keyring.options);
    await expectHeading(last.pages, `Hello, ${USER}`);
    expect(await last.app.main.getState()).toMatchObject({ auth: { token: TOKEN } });
  });

  test('a window can neither read the token nor replace it', async () => {
    const { app, pages } = await start(NO_KEYRING);
    const left = app.process('left');
    await left.dispatch(subscribeToWindowState(ELECTRON_PROCESS_NAME, { auth: true }));
    await left.waitForState(
      (state) => getSubscriptionStatus(state, ELECTRON_PROCESS_NAME) === 'live',
    );
    await left.dispatch(subscribeToWindowActions(ELECTRON_PROCESS_NAME, ['auth/received']));
    await eventually(() => expect(app.problems).toHaveLength(1));
    await logIn(pages[0]);
    await expectHeading(pages, `Hello, ${USER}`);

    await left.dispatch(makeGlobalAction({ type: 'auth/received', payload: 'another' }));
    await eventually(() => expect(app.problems).toHaveLength(2));
    expect(app.problems.splice(0)).toEqual([
      expect.stringContaining('NOT_ALLOWED'),
      expect.stringContaining('NOT_ALLOWED'),
    ]);
    expect(await app.main.getState()).toMatchObject({ auth: { token: TOKEN } });
    expect(JSON.stringify(await left.getState())).not.toContain(TOKEN);

    await button(pages[1], 'Log out').click();
    await expectHeading(pages, 'Logged out');
    const seen: unknown[] = [];
    await left.waitForAction((action) => (seen.push(action), action.type === 'account/loggedOut'));
    expect(JSON.stringify(seen)).toContain(USER);
    expect(JSON.stringify(seen)).not.toContain(TOKEN);
  });

  test('without a keyring, the login works and is not saved', async () => {
    const { pages } = await start(NO_KEYRING);
    await logIn(pages[0]);
    await expectHeading(pages, `Hello, ${USER}`);

    await expectHeading((await start(NO_KEYRING)).pages, 'Logged out');
    expect(filesWith(USER)).toEqual([]);
  });
}
