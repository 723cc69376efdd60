import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { makeFolder, writeFiles } from '../../package/support/consumer';

export interface DevServer {
  url: string;
  stop(): Promise<void>;
}

/** Runs in place of Electron, until its input ends. */
const STAND_IN = 'process.stdin.resume();';

/**
 * Runs an app's `electron-vite dev`, but leaves Electron to the test: Playwright can reach main
 * only in a process that it has started. The server ends when the stand-in does.
 */
export async function startDevServer(app: string, env: object): Promise<DevServer> {
  const folder = makeFolder();
  writeFiles(folder, { 'stand-in.js': STAND_IN });
  const cli = join(app, 'node_modules/electron-vite/bin/electron-vite.js');
  const child = spawn(process.execPath, [cli, 'dev', '--entry', join(folder, 'stand-in.js')], {
    cwd: app,
    env: {
      ...process.env,
      ...env,
      NODE_ENV: 'development',
      NO_COLOR: '1',
      FORCE_COLOR: undefined,
      ELECTRON_EXEC_PATH: process.execPath,
    },
  });
  const closed = once(child, 'close');

  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        // Vite takes the next free port if its own is in use, and prints the one that it has.
        const found = /Local: +(http:\S+:\d+)\//.exec((output += text));
        if (found) resolve(found[1]!);
      });
    }
    closed.then(() => reject(new Error(`electron-vite dev ended:\n${output}`)), reject);
  });

  return {
    url,
    async stop() {
      child.stdin.end();
      await closed;
    },
  };
}
