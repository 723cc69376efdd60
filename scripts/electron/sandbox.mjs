import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { lacksSandbox } from './choices.cjs';

const SETUID = 0o4000;

/** The flags that this executable needs to start here. Pages keep Electron's own `sandbox`. */
export function sandboxFlags(executable) {
  const { platform } = process;
  const helper = statSync(join(dirname(executable), 'chrome-sandbox'), { throwIfNoEntry: false });
  const machine = {
    platform,
    isRoot: process.getuid?.() === 0,
    hasUserNamespaces:
      platform === 'linux' &&
      spawnSync('unshare', ['--map-root-user', '--net', 'true']).status === 0,
    hasSetuidHelper: helper?.uid === 0 && (helper.mode & SETUID) !== 0,
  };
  return lacksSandbox(machine) ? ['--no-sandbox'] : [];
}
