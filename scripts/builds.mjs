import webpack from 'webpack';
import demoConfig from '../test-app/webpack.config.mjs';
import { runQuietly, ScriptError } from './run.mjs';

/** Builds lib/ into dist/. */
export function buildLibrary() {
  return runQuietly(process.execPath, ['scripts/build.mjs']);
}

/** Builds test-app/ into test-app/dist/. It bundles dist/, so build the library first. */
export async function buildDemo() {
  const stats = await new Promise((resolve, reject) => {
    webpack(demoConfig, (error, result) => (error ? reject(error) : resolve(result)));
  });
  if (stats.hasErrors() || stats.hasWarnings()) {
    throw new ScriptError(stats.toString('errors-warnings'));
  }
}
