// examples/notes, installed from the tarball: under its dev server, and packed in an asar archive.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createPackage } from '@electron/asar';
import { afterAll, afterEach, beforeAll, describe, expect, jest, test } from '@jest/globals';
import type { AppWindow } from 'electron-redux-comm/testing/electron';
import type { ManagedWindow } from 'electron-redux-comm/windows';
import type { Map as ImmutableMap } from 'immutable';
import { BUSY_MACHINE } from '../support/busy-machine';
import { makeFolder, run, SLOW_MS, writeFiles } from '../package/support/consumer';
import { placeWindow } from './support/bounds';
import { electronViteTarget } from './support/commands';
import { recordCommits, takeCommits } from './support/commits';
import { startDevServer, type DevServer } from './support/dev-server';
import { eventually, expectText } from './support/eventually';
import { launch, type RunningApp } from './support/launch';
import { installNotesExample } from './support/notes-example';

jest.setTimeout(SLOW_MS);

interface MainState {
  notes: {
    entities: ImmutableMap<string, { id: string; title: string }>;
    lastDeleted: unknown;
  };
  windows: ManagedWindow[];
}

type NoteWindow = AppWindow & { noteId: string };

let folder: string;
let target: { ELECTRON_MAJOR_VER: string };
let app: RunningApp;
let library: AppWindow, meeting: NoteWindow, shopping: NoteWindow;

function editFile(path: string, old: string, next: string): void {
  const text = readFileSync(join(folder, path), 'utf8');
  expect(text).toContain(old);
  writeFiles(folder, { [path]: text.replace(old, next) });
}

const button = ({ page }: AppWindow, name: string) =>
  page.getByRole('button', { name, exact: true });
const field = ({ page }: AppWindow, name: 'Title' | 'Body') => page.getByLabel(name);
const searchBox = () => library.page.getByRole('searchbox');
const row = (title: string) => library.page.getByRole('listitem').filter({ hasText: title });

const edit = (window: NoteWindow, field: string, text: unknown) => ({
  type: 'notes/noteEdited',
  payload: { id: window.noteId, field, text },
});

const expectTitles = (...titles: string[]) =>
  expectText(library.page.locator('li strong'), ...titles);
const expectField = (window: AppWindow, name: 'Title' | 'Body', text: string) =>
  eventually(async () => expect(await field(window, name).inputValue()).toBe(text));

/** Expects every render since the last check to contain `text`, which no default state has. */
async function expectAlwaysShown(window: AppWindow, text: string): Promise<void> {
  await window.page.locator('footer').waitFor();
  const commits = await takeCommits(window.page);
  expect(commits).not.toEqual([]);
  expect(commits.filter((commit) => !commit.includes(text))).toEqual([]);
}

async function windowOf(title: string): Promise<NoteWindow> {
  const find = ({ notes }: MainState) => notes.entities.find((note) => note.title === title);
  const state = await app.main.waitForState<MainState>((state) => !!find(state));
  const noteId = find(state)!.id;
  return { ...(await app.window(`note-${noteId}`)), noteId };
}

/** An edit in a note window reaches the library, and so does its undo. */
async function expectSync(title: string): Promise<void> {
  await field(shopping, 'Title').fill(title);
  await row(title).waitFor();
  await button(shopping, 'Undo').click();
  await row('Shopping').waitFor();
  await expectField(shopping, 'Title', 'Shopping');
}

const takeProblems = () => app.problems.splice(0).filter((text) => !BUSY_MACHINE.test(text));

/** Expects main to deny this action, and to have denied nothing else since the last check. */
async function expectDenied(window: AppWindow, action: { type: string }): Promise<void> {
  await window.dispatch(action);
  await eventually(() => expect(app.problems.join()).toContain(action.type));
  expect(takeProblems()).toEqual([expect.stringContaining('"actions" permission')]);
}

/**
 * Expects main to have neither the slice nor any of its actions. Every synced action passes through
 * main.
 */
async function expectKeptPrivate(window: AppWindow, slice: string): Promise<void> {
  // This action is synced because of its prefix, and arrives after anything the window sent
  // earlier.
  const marker = 'notes/marker';
  if (window === library) {
    await window.dispatch({ type: marker });
    const first = await app.main.waitForAction(
      ({ type }) => type === marker || type.startsWith(`${slice}/`),
    );
    expect(first.type).toBe(marker);
  } else {
    // Main would have denied the slice's actions too.
    await expectDenied(window, { type: marker });
  }
  expect(await app.main.getState()).not.toHaveProperty(slice);
}

async function start(
  path: string,
  env: Record<string, string | undefined>,
  userDataDir?: string,
): Promise<void> {
  app = await launch(path, { env, userDataDir });
  await recordCommits(app.electron);
  library = await app.window('library');
}

/** Defines the tests that run for both ways of starting the app. Each builds on the one before. */
function testTheApp(address: RegExp): void {
  afterEach(() => {
    // A COMM_ERROR is logged: a page's ends up in `app.problems`, and main's in its standard error.
    expect(takeProblems()).toEqual([]);
    expect(app.stderr()).not.toMatch(/electron-redux-comm|CommError|non-serializable/);
  });

  test('the library starts empty, in a sandbox, and gets the templates from the utility process', async () => {
    expect(library.page.url()).toMatch(address);
    await library.page.getByText('No notes yet.').waitFor();
    const buttons = library.page.locator('footer button');
    await expectText(buttons, 'New note', 'Meeting', 'Journal', 'Shopping');
    expect(await library.page.evaluate('typeof process')).toBe('undefined');
  });

  test('each new note opens in a window that shows it from the first frame', async () => {
    await button(library, 'Meeting').click();
    meeting = await windowOf('Meeting');
    await button(library, 'Shopping').click();
    shopping = await windowOf('Shopping');

    await expectAlwaysShown(meeting, 'Next steps:');
    await expectAlwaysShown(shopping, '- Coffee');
    await expectTitles('Meeting', 'Shopping');
  });

  test('a note window holds only its own note', async () => {
    for (const window of [meeting, shopping]) {
      const { notes } = await window.getState<MainState>();
      expect([...notes.entities.keys()]).toEqual([window.noteId]);
    }
  });

  test('typing shows in the library, and is undone as one step, in that note alone', async () => {
    await field(meeting, 'Title').selectText();
    await field(meeting, 'Title').pressSequentially('Budget');
    await expectTitles('Budget', 'Shopping');
    expect(await button(shopping, 'Undo').isDisabled()).toBe(true);
    await field(shopping, 'Title').fill('Later edit');
    await expectTitles('Budget', 'Later edit');

    await button(meeting, 'Undo').click();
    await expectTitles('Meeting', 'Later edit');
    await button(shopping, 'Undo').click();
    await button(meeting, 'Redo').click();
    await expectTitles('Budget', 'Shopping');
  });

  test('each new line is an undo step of its own', async () => {
    const original = await field(shopping, 'Body').inputValue();
    await field(shopping, 'Body').fill('One');
    await field(shopping, 'Body').pressSequentially('\nTwo');
    await expectField(shopping, 'Body', 'One\nTwo');
    for (const text of ['One', original]) {
      await button(shopping, 'Undo').click();
      await expectField(shopping, 'Body', text);
    }
  });

  test('a note window may do nothing but edit its own note', async () => {
    const before = (await app.main.getState<MainState>()).notes;
    const own = (await meeting.getState<MainState>()).notes;
    for (const action of [
      edit(shopping, 'title', 'Not mine'),
      edit(meeting, 'id', shopping.noteId),
      edit(meeting, 'title', 7),
      { type: 'notes/editRedone', payload: { id: shopping.noteId } },
      { type: 'notes/noteDeleted', payload: { id: meeting.noteId } },
    ]) {
      await expectDenied(meeting, action);
    }
    expect((await app.main.getState<MainState>()).notes).toEqual(before);
    await eventually(async () => expect((await meeting.getState<MainState>()).notes).toEqual(own));
  });

  test('the caret stays put while another process edits the same note', async () => {
    const body = field(meeting, 'Body');
    const original = await body.inputValue();
    await body.focus();
    await body.evaluate(
      (area: HTMLTextAreaElement, at) => area.setSelectionRange(at, at),
      'Present:'.length,
    );

    // Main's edits cross the keystrokes, and the last one arrives after them.
    for (const key of ' Ann') {
      await Promise.all([
        meeting.page.keyboard.type(key),
        app.main.dispatch(edit(meeting, 'title', `Budget ${key}`)),
      ]);
    }
    await app.main.dispatch(edit(meeting, 'title', 'Budget'));
    await expectField(meeting, 'Title', 'Budget');
    await meeting.page.keyboard.type('a');
    expect(await body.inputValue()).toBe(original.replace('Present:', 'Present: Anna'));
    expect(await body.evaluate((area: HTMLTextAreaElement) => area.selectionStart)).toBe(
      'Present: Anna'.length,
    );
  });

  test('a deleted note leaves its window, and the library can bring it back', async () => {
    await row('Shopping').getByRole('button', { name: 'Delete' }).click();
    await shopping.page.getByText('no longer in the library').waitFor();
    expect((await meeting.getState<MainState>()).notes.lastDeleted).toBeNull();
    await button(library, 'Undo delete').click();
    await expectTitles('Budget', 'Shopping');
    await expectField(shopping, 'Title', 'Shopping');
  });

  test("the library shows each window's caret, and the search and caret slices are not synced", async () => {
    await field(shopping, 'Body').fill('- Bread\n- Coffee\n- Te');
    await field(shopping, 'Body').press('a');
    await expectText(library.page.locator('.badge'), 'Open at line 1', 'Open at line 3');

    await searchBox().fill('tea');
    await expectTitles('Shopping');
    await eventually(async () =>
      expect((await library.getState<MainState>()).notes.entities.size).toBe(1),
    );
    await expectKeptPrivate(library, 'search');
    await expectKeptPrivate(shopping, 'caret');
    await searchBox().clear();
  });

  test('a reloaded note window has its note and history from the first frame, and the library never looks empty', async () => {
    await Promise.all([library.page.reload(), shopping.page.reload()]);
    await expectTitles('Budget', 'Shopping');
    expect((await takeCommits(library.page)).join()).not.toContain('No notes yet');
    await expectAlwaysShown(shopping, '- Tea');

    await button(shopping, 'Undo').click();
    await expectField(shopping, 'Body', '- Bread\n- Coffee\n');
  });

  test('a closed note opens again from the library', async () => {
    await app.closeFromPage(meeting.page);
    await expectText(row('Budget').locator('.badge'));
    await row('Budget').getByText('Budget').click();
    meeting = await windowOf('Budget');
    await expectAlwaysShown(meeting, 'Budget');
    await expectText(row('Budget').locator('.badge'), 'Open at line 1');

    await field(meeting, 'Body').press('ArrowDown');
    await expectText(row('Budget').locator('.badge'), 'Open at line 2');
  });

  test('a window that has just joined does not sync its first local action', () =>
    expectKeptPrivate(meeting, 'caret'));
}

beforeAll(async () => {
  folder = await installNotesExample();
  target = await electronViteTarget();
});

test('the example compiles, and a misspelt filter or window name does not', async () => {
  writeFiles(folder, {
    'src/misspelt.ts': `import { useWindowState } from 'electron-redux-comm/react';
      // @ts-expect-error
      useWindowState('note-1', { caret: { lnie: true } });
      // @ts-expect-error
      useWindowState('libary', { search: true });`,
  });
  await run('npm', ['run', 'typecheck'], folder);
});

describe('packed in an asar archive', () => {
  let startPacked: (userDataDir?: string) => Promise<void>;
  beforeAll(async () => {
    await run('npm', ['run', 'build'], folder, { ...target, NODE_ENV: 'production' });
    // Everything is bundled, so the archive needs no node_modules.
    const contents = makeFolder();
    for (const name of ['package.json', 'out']) {
      cpSync(join(folder, name), join(contents, name), { recursive: true });
    }
    const archive = join(makeFolder(), 'app.asar');
    await createPackage(contents, archive);
    const usualData = makeFolder();
    startPacked = (userDataDir = usualData) =>
      start(archive, { ELECTRON_RENDERER_URL: undefined }, userDataDir);
    await startPacked();
  });
  afterAll(() => app?.close());

  testTheApp(/^file:.*app\.asar/);

  const listed = async () => (await app.main.getState<MainState>()).windows;
  const expectTemplates = () => button(library, 'Journal').waitFor();

  test('a restart restores the notes, their history and the windows', async () => {
    await field(shopping, 'Title').fill('Groceries');
    await expectTitles('Budget', 'Groceries');
    await field(meeting, 'Title').fill('Undone');
    await expectTitles('Undone', 'Groceries');
    await button(meeting, 'Undo').click();
    await expectField(meeting, 'Title', 'Budget');
    const notes = (await listed()).filter(({ page }) => page === 'note');
    const checks = [
      await placeWindow(app, 'library', { x: 60, y: 80, width: 480, height: 520 }),
      await placeWindow(app, notes[0]!.name, { x: 600, y: 120, width: 430, height: 350 }),
    ];

    await app.close();
    await startPacked();
    for (const check of checks) await check(app);
    expect((await listed()).filter(({ page }) => page === 'note')).toMatchObject(
      notes.map(({ name, params }) => ({ name, params })),
    );
    [meeting, shopping] = [await windowOf('Budget'), await windowOf('Groceries')];
    await expectField(meeting, 'Title', 'Budget');
    await expectField(shopping, 'Title', 'Groceries');
    await expectTemplates();

    await button(meeting, 'Redo').click();
    await expectTitles('Undone', 'Groceries');
    await button(meeting, 'Undo').click();
    await button(shopping, 'Undo').click();
    await expectTitles('Budget', 'Shopping');
  });

  test('after the last window was closed, the app starts with only the library window', async () => {
    const child = app.electron.process();
    for (const { page } of [library, meeting, shopping]) await app.closeFromPage(page);
    await eventually(() => expect(child.exitCode).toBe(0));

    await app.close();
    await startPacked();
    await expectTitles('Budget', 'Shopping');
    await expectTemplates();
    expect(await listed()).toMatchObject([{ name: 'library' }]);
  });

  test('a window cannot navigate to another page', async () => {
    const wasBlocked = await app.electron.evaluate(async ({ BrowserWindow }) => {
      const { webContents } = BrowserWindow.getAllWindows()[0]!;
      return new Promise((resolve) => {
        webContents.once('will-navigate', (event) => resolve(event.defaultPrevented));
        void webContents.executeJavaScript("location.href = 'note.html'");
      });
    });
    expect(wasBlocked).toBe(true);
  });

  test('a file of version 1, with one history for all notes, opens', async () => {
    const userDataDir = makeFolder();
    cpSync(join(__dirname, 'fixtures/notes-v1.json'), join(userDataDir, 'notes.json'));
    await app.close();
    await startPacked(userDataDir);
    await expectTitles('Budget', 'Shopping');
    shopping = await windowOf('Shopping');
    await expectField(shopping, 'Body', '- Bread\n- Coffee\n');
    await expectSync('After a migration');
  });

  test("a file of version 2, with an entity adapter's state, opens with its order and histories", async () => {
    const userDataDir = makeFolder();
    cpSync(join(__dirname, 'fixtures/notes-v2.json'), join(userDataDir, 'notes.json'));
    await app.close();
    await startPacked(userDataDir);
    await button(library, 'Undo delete').click();
    await expectTitles('Budget', 'Shopping', 'Deleted');
    await row('Shopping').getByText('Shopping').click();
    await button(await windowOf('Shopping'), 'Undo').click();
    await expectTitles('Budget', 'Earlier', 'Deleted');
  });
});

describe('under the dev server, with StrictMode', () => {
  let server: DevServer;
  beforeAll(async () => {
    server = await startDevServer(folder, target);
    await start(folder, { ELECTRON_RENDERER_URL: server.url });
  });
  afterAll(async () => {
    await app?.close();
    await server?.stop();
  });

  const hotUpdate = ({ page }: AppWindow, file: string) =>
    page.waitForEvent('console', (line) => new RegExp(`hot updated: .*${file}`).test(line.text()));

  testTheApp(/^http:\/\/localhost/);

  test('the Develop menu opens the debugger', async () => {
    const opened = app.electron.waitForEvent('window');
    await app.electron.evaluate(({ Menu }) => {
      Menu.getApplicationMenu()!.getMenuItemById('debugger')!.click();
    });
    const page = await opened;
    await page.getByText('backend').first().waitFor();
    await app.closeFromPage(page);
  });

  test('an edited component is swapped in, and keeps its state and subscriptions', async () => {
    // A reload would lose this.
    await searchBox().fill('e');
    editFile('src/renderer/library/NoteRow.tsx', ' at line ', ' on line ');
    await expectText(row('Budget').locator('.badge'), 'Open on line 2');

    await field(meeting, 'Body').press('ArrowDown');
    await expectText(row('Budget').locator('.badge'), 'Open on line 3');
    await expectSync('After a component');
    expect(await searchBox().inputValue()).toBe('e');
    await expectAlwaysShown(library, 'Budget');
  });

  test('an edited local slice is swapped in without recreating the store', async () => {
    const swapped = hotUpdate(library, 'reducer.ts');
    editFile('src/renderer/library/search.ts', '=> payload', '=> payload.toUpperCase()');
    await swapped;
    expect(await searchBox().inputValue()).toBe('e');

    await searchBox().fill('d');
    expect(await searchBox().inputValue()).toBe('D');
    await expectSync('After a private slice');
    await expectAlwaysShown(library, 'Budget');
  });

  test('an edited synced slice is swapped in every window', async () => {
    const swaps = [library, meeting, shopping].map((window) => hotUpdate(window, 'reducer.ts'));
    editFile('src/shared/notes.ts', '!!state.notes.lastDeleted', 'true');
    await Promise.all(swaps);
    // No note is deleted, so only the new selector enables this.
    await eventually(async () =>
      expect(await button(library, 'Undo delete').isEnabled()).toBe(true),
    );
    expect(await searchBox().inputValue()).toBe('D');
    await searchBox().clear();

    await button(library, 'Journal').click();
    await expectAlwaysShown(await windowOf('Journal'), 'What went well:');
    await expectSync('After a synced slice');
    await expectAlwaysShown(library, 'Budget');
    await expectAlwaysShown(meeting, 'Budget');
  });

  test('an edited store file reloads its windows, which still have the notes', async () => {
    const loads = [meeting, shopping].map(({ page }) => page.waitForEvent('load'));
    editFile('src/renderer/note/store.ts', '  reducer,', '  reducer, devTools: false,');
    await Promise.all(loads);

    await expectAlwaysShown(meeting, 'Budget');
    await expectAlwaysShown(shopping, '- Coffee');
    await expectSync('After a store');
  });
});
