/**
 * Keeps main's side of replication out of a page's bundle. For a module with a `.browser.ts` sibling,
 * the ESM build lets the bundler choose: one that builds for a browser gets the sibling.
 *
 * That is safe because main cannot be bundled for a browser: `/main` throws there. But a test under jsdom
 * resolves modules as a browser does, and its test network has a main of its own. So `/testing` imports the real modules, and provides them here.
 */
import { CommError } from '../errors.js';
import { processSingleton } from '../values/process-singleton.js';

const provided = (): Record<string, unknown> => processSingleton('main-only-code', () => ({}));

export function provideMainOnlyCode(functions: Record<string, unknown>): void {
  Object.assign(provided(), functions);
}

export function getMainOnlyCode<Code>(name: string): Code {
  const code = provided()[name];
  if (code) return code as Code;
  const message = 'this is not a page, but it was bundled for a browser. Bundle main for Node';
  throw new CommError('WRONG_PROCESS', message);
}
