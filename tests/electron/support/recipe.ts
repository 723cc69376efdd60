/** Starts a recipe's app for a test, and fails the test if the app reports a problem. */
import { afterEach, beforeEach, expect } from '@jest/globals';
import type { LaunchOptions } from 'electron-redux-comm/testing/electron';
import type { Locator, Page } from 'playwright-core';
import { makeFolder } from '../../package/support/consumer';
import { buildRecipe, readRecipe, type Files } from './build-recipe';
import { eventually } from './eventually';
import { launch, type RunningApp } from './launch';

export interface Recipe {
  /** The page's code. */
  readonly files: Files;
  /** The app's data folder, which lasts for one test. */
  readonly userDataDir: string;
  /** Builds the app with one text of a file replaced, for the rest of the test. */
  replace(file: string, text: string, replacement: string): void;
  /** Starts the app. If it is running, it is quit first, so this is also a restart. */
  start(options?: LaunchOptions): Promise<RunningApp>;
}

export function useRecipe(page: string): Recipe {
  let files: Files;
  let userDataDir: string;
  let main: string | undefined;
  let app: RunningApp | undefined;

  async function quit(): Promise<void> {
    const running = app;
    app = undefined;
    if (!running) return;
    await running.close();
    expect(running.problems).toEqual([]);
    expect(running.stderr()).not.toMatch(/electron-redux-comm:|CommError|Unhandled/);
  }

  beforeEach(() => {
    [files, userDataDir, main] = [readRecipe(page), makeFolder(), undefined];
  });
  afterEach(quit);

  return {
    get files() {
      return files;
    },
    get userDataDir() {
      return userDataDir;
    },
    replace(file, text, replacement) {
      expect(files[file]).toContain(text);
      files[file] = files[file]!.replace(text, () => replacement);
      main = undefined;
    },
    async start(options) {
      await quit();
      main ??= await buildRecipe(files);
      return (app = await launch(main, { userDataDir, ...options }));
    },
  };
}

/** Waits for the named windows, and checks that their pages have no access to Node. */
export function pagesOf<const Names extends string[]>(app: RunningApp, ...names: Names) {
  const pages = names.map(async (name) => {
    const { page } = await app.window(name);
    expect(await page.evaluate('typeof process')).toBe('undefined');
    return page;
  });
  return Promise.all(pages) as Promise<{ [Index in keyof Names]: Page }>;
}

export const button = (within: Page | Locator, name: string) =>
  within.getByRole('button', { name });

export const expectValue = (input: Locator, value: string) =>
  eventually(async () => expect(await input.inputValue()).toBe(value));
