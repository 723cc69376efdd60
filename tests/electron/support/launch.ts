import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { _electron, type ElectronApplication, type Page } from 'playwright-core';
import { eventually } from './eventually';

export interface RunningApp {
  electron: ElectronApplication;
  /** Uncaught errors, and errors and warnings logged by pages. */
  problems: string[];
  /** Waits for the window that shows `<name>.html`. */
  page(name: string): Promise<Page>;
  close(): Promise<void>;
}

/** Starts an app in real Electron, with an empty profile. */
export async function launch(main: string): Promise<RunningApp> {
  const executablePath = process.env.ELECTRON_PATH;
  if (!executablePath) throw new Error('ELECTRON_PATH is not set. Run these tests by `npm test`.');

  const profile = await mkdtemp(join(tmpdir(), 'electron-profile-'));
  const args = [`--user-data-dir=${profile}`, main];
  const electron = await _electron.launch({ executablePath, args });

  const problems: string[] = [];
  electron.context().on('weberror', (event) => problems.push(String(event.error())));
  electron.context().on('console', (message) => {
    if (['error', 'warning'].includes(message.type())) problems.push(message.text());
  });

  return {
    electron,
    problems,
    page: (name) =>
      eventually(() => {
        const page = electron.windows().find((page) => page.url().endsWith(`/${name}.html`));
        if (!page) throw new Error(`No window shows ${name}.html.`);
        return page;
      }),
    async close() {
      await electron.close();
      await rm(profile, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
