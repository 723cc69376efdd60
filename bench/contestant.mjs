import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundleSide } from './bundle.mjs';

const ORDER_TIMEOUT_MS = 300_000;
const scripts = new Map();

/**
 * Starts one side in an Electron of its own, with its work set up. Sharing one would not be fair:
 * some libraries send to every window that there is.
 */
export async function startContestant(
  { side, work, params, checkout },
  { executable, flags, env },
) {
  const key = `${side} ${checkout}`;
  if (!scripts.has(key)) scripts.set(key, await bundleSide(side, checkout));
  const profile = await mkdtemp(join(tmpdir(), 'bench-'));
  const child = spawn(executable, [...flags, scripts.get(key), `--user-data-dir=${profile}`], {
    env: { ...env, NODE_ENV: 'production' },
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  let log = '';
  child.stderr.on('data', (text) => (log = (log + text).slice(-4000)));
  const exited = once(child, 'exit');

  async function order(message) {
    child.send(message);
    const [{ result, error }] = await Promise.race([
      once(child, 'message', { signal: AbortSignal.timeout(ORDER_TIMEOUT_MS) }),
      exited.then(() => [{ error: 'Electron exited.' }]),
    ]).catch(() => [{ error: 'The work never arrived.' }]);
    if (error) throw new Error(`${side}, ${work}: ${error}\n${log}`);
    return result;
  }

  async function stop() {
    if (child.connected) child.disconnect();
    const timer = setTimeout(() => child.kill('SIGKILL'), 5000);
    await exited;
    clearTimeout(timer);
    await rm(profile, { recursive: true, force: true, maxRetries: 5 });
  }

  return {
    setUp: () => order({ kind: 'setUp', work, params }),
    measure: () => order({ kind: 'measure' }),
    stop,
  };
}
