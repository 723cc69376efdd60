import { spawn } from 'node:child_process';
import { ScriptError } from '../run.mjs';

const SCREEN = '1680x960x24';

/** Whether windows have somewhere to appear. Only Linux can lack a display. */
export function hasDisplay() {
  return (
    process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY)
  );
}

/** Starts Xvfb for the life of this process, and resolves to its name for `DISPLAY`. */
export function startVirtualDisplay() {
  // With -displayfd, Xvfb picks a free number and writes it once it is ready, so runs can overlap.
  // Without -noreset, it would turn new clients away for a moment after each app quits.
  const args = ['-displayfd', '3', '-screen', '0', SCREEN, '-nolisten', 'tcp', '-noreset'];
  const xvfb = spawn('Xvfb', args, { stdio: ['ignore', 'ignore', 'ignore', 'pipe'] });
  process.once('exit', () => xvfb.kill());

  return new Promise((resolve, reject) => {
    const fail = (reason) =>
      reject(new ScriptError(`There is no display, and Xvfb did not start (${reason}).`));
    xvfb.once('error', (error) => fail(error.message));
    xvfb.once('exit', (code) => fail(`exit code ${code}`));

    const announcement = xvfb.stdio[3];
    announcement.once('data', (number) => {
      announcement.unref();
      xvfb.unref();
      resolve(`:${String(number).trim()}`);
    });
  });
}
