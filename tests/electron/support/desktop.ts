import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect } from '@jest/globals';
import { eventually } from './eventually';

export const SCREEN = { width: 1600, height: 1000 };

export interface Desktop {
  /** Add it to an app's environment. */
  env: { DISPLAY: string };
  /** Runs an X11 tool on this display, and resolves to what it printed. */
  run(tool: 'xdotool' | 'xprop', ...args: (string | number)[]): Promise<string>;
}

/** A display with a real window manager, for one file: the pointer and the focus are its alone. */
export function useDesktop(): Desktop {
  const children: ChildProcess[] = [];
  const env = { DISPLAY: '' };
  const options = () => ({ env: { ...process.env, ...env } });
  const run: Desktop['run'] = async (tool, ...args) =>
    (await promisify(execFile)(tool, args.map(String), options())).stdout.trim();

  beforeAll(async () => {
    const size = `${SCREEN.width}x${SCREEN.height}x24`;
    const args = ['-displayfd', '1', '-screen', '0', size, '-nolisten', 'tcp', '-noreset'];
    const xvfb = spawn('Xvfb', args, { stdio: ['ignore', 'pipe', 'ignore'] });
    children.push(xvfb);
    env.DISPLAY = `:${parseInt(String(await once(xvfb.stdout, 'data')))}`;

    children.push(spawn('openbox', { ...options(), stdio: 'ignore' }));
    await eventually(async () =>
      expect(await run('xprop', '-root', '_NET_SUPPORTING_WM_CHECK')).toMatch('window id'),
    );
  });
  afterAll(() => children.reverse().forEach((child) => child.kill()));

  return { env, run };
}
