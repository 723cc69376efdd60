// Unlike Node's own, this finds npm and other .cmd programs on Windows.
import spawn from 'cross-spawn';
import { once } from 'node:events';
import { root } from './paths.mjs';

/** A failure that the user can mend from its message alone, so no stack is shown. */
export class ScriptError extends Error {}

/** Runs a script's body, and exits with the code that it returns. */
export async function main(body) {
  try {
    process.exitCode = (await body()) ?? 0;
  } catch (error) {
    console.error(error instanceof ScriptError ? error.message : error);
    process.exitCode = 1;
  }
}

/** Runs a program on this terminal, and resolves to its exit code. */
export async function run(command, args, options) {
  const child = spawn(command, args, { cwd: root, stdio: 'inherit', ...options });
  const stop = () => child.kill();
  process.once('SIGTERM', stop);
  try {
    const [code] = await once(child, 'exit');
    return code ?? 1;
  } finally {
    process.off('SIGTERM', stop);
  }
}

/** Runs a program whose output matters only if it fails. */
export async function runQuietly(command, args, options) {
  const child = spawn(command, args, { cwd: root, stdio: ['ignore', 'pipe', 'pipe'], ...options });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const [code] = await once(child, 'close');
  if (code !== 0) throw new ScriptError(`${[command, ...args].join(' ')} failed:\n${output}`);
}
