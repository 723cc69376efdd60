import { spawnSync } from 'node:child_process';
import { runQuietly, ScriptError } from '../run.mjs';

/**
 * Installs missing Debian packages when run as root. Anyone else is told the command, and is
 * stopped only if a required package is missing. Does nothing on a system without dpkg.
 */
export async function ensurePackages({ required, wanted }) {
  const installed = listInstalled();
  if (!installed) return;
  const missing = [...required, ...wanted].filter((name) => !installed.has(name));
  if (missing.length === 0) return;

  if (process.getuid() === 0) return install(missing);

  const names = missing.map(nameInThisRelease).join(' ');
  const advice = `Some Debian packages are missing. Run: sudo apt-get install ${names}`;
  if (missing.some((name) => required.includes(name))) throw new ScriptError(advice);
  console.warn(advice);
}

/** The names of installed packages, and the names that they provide. */
function listInstalled() {
  const format = '${db:Status-Status} ${Package} ${Provides}\n';
  const query = spawnSync('dpkg-query', ['--show', '--showformat', format], { encoding: 'utf8' });
  if (query.status !== 0) return undefined;
  const lines = query.stdout.split('\n').filter((line) => line.startsWith('installed '));
  return new Set(lines.flatMap((line) => line.split(/[ ,]+/)));
}

async function install(names) {
  console.log(`Installing Debian packages: ${names.join(' ')}`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  const apt = (...args) =>
    runQuietly('apt-get', ['-o', 'DPkg::Lock::Timeout=300', ...args], { env });
  // One unreachable source fails the update, though the others may have all that is needed.
  await apt('update').catch((error) => console.warn(error.message));
  await apt('install', '--yes', '--no-install-recommends', ...names.map(nameInThisRelease));
}

/** Debian 13 and Ubuntu 24.04 renamed many libraries when they moved to 64-bit time. */
function nameInThisRelease(name) {
  const renamed = `${name}t64`;
  return spawnSync('apt-cache', ['show', renamed], { stdio: 'ignore' }).status === 0
    ? renamed
    : name;
}
