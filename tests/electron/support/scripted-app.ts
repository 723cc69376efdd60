/** Runs fixtures/scripted from start to end, with a profile that lasts for one test. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach } from '@jest/globals';
import type * as Electron from 'electron';
import type { getSecretKey, PersistOptions, Saved } from 'electron-redux-comm/persist';
import { FLAGS } from './launch';

export interface ScriptKit {
  electron: typeof Electron;
  require: NodeJS.Require;
  getSecretKey: typeof getSecretKey;
  save<State>(
    initial: State,
    options?: Partial<PersistOptions>,
  ): Saved & { set(more: Partial<State>): void; getState(): State };
  /** Prints the result, for a script that ends the process before it can return. */
  say(result: unknown): void;
  errors: string[];
  streamer: string;
}

export interface RunOptions {
  arg?: unknown;
  flags?: string[];
  env?: Record<string, string | undefined>;
  /** A wrapper command that starts Electron. Electron's command line is appended to it. */
  through?: string[];
}

const MAIN = join(__dirname, '../fixtures/scripted/main.cjs');

export function useScriptedApp() {
  let scratch: string;
  beforeEach(() => {
    scratch = mkdtempSync(join(tmpdir(), 'saving-'));
    mkdirSync(app.file(''));
  });
  afterEach(() => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

  const app = {
    file: (name: string) => join(scratch, 'profile', name),
    text: (name: string) => readFileSync(app.file(name), 'utf8'),
    /** A folder outside the profile. */
    scratch: (name: string) => join(scratch, name),
    /** The files anywhere in the profile that contain a text. */
    holders: (text: string) =>
      readdirSync(app.file(''), { recursive: true, withFileTypes: true })
        .filter(
          (entry) =>
            entry.isFile() && readFileSync(join(entry.parentPath, entry.name)).includes(text),
        )
        .map(({ name }) => name),

    async run(
      script: (kit: ScriptKit, arg: never) => unknown,
      { arg, flags = [], through = [], env: more }: RunOptions = {},
    ) {
      const electron = [
        process.env.ELECTRON_PATH!,
        ...FLAGS,
        ...flags,
        MAIN,
        `--user-data-dir=${app.file('')}`,
      ];
      const [program, ...args] = [...through, ...electron];
      const env = {
        ...process.env,
        ...more,
        MAIN_SCRIPT: JSON.stringify({ script: String(script), arg }),
      };
      const child = spawn(program!, args, {
        env,
        stdio: ['ignore', 'pipe', 'pipe'],
        timeout: 40_000,
        killSignal: 'SIGKILL',
      });
      let output = '';
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (text) => (output += text));
      const [code] = await once(child, 'close');
      const [, result] = /^RESULT (.*)$/m.exec(output) ?? [];
      if (!result) throw new Error(`The app gave no result:\n${output}`);
      return { code, result: JSON.parse(result) };
    },
  };
  return app;
}
