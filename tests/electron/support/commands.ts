import { run } from '../../package/support/consumer';

const QUIET = { npm_config_prefer_offline: 'true', npm_config_audit: 'false' };

/** Runs the lines of a code block from the docs, and stops at the first that fails. */
export const shell = (commands: string, folder: string, env = {}) =>
  run(commands.trim().replaceAll('\n', ' && '), [], folder, { ...QUIET, ...env }, true);

/** Has electron-vite compile for the Electron that runs, and not for the one in package.json. */
export async function electronViteTarget(): Promise<{ ELECTRON_MAJOR_VER: string }> {
  const args = ['-p', 'process.versions.electron'];
  const env = { ELECTRON_RUN_AS_NODE: '1' };
  const version = await run(process.env.ELECTRON_PATH!, args, __dirname, env);
  return { ELECTRON_MAJOR_VER: version.split('.')[0]! };
}
