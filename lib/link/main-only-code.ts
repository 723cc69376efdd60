/**
 * Keeps code that only main runs out of a page's bundle. Such a module has a `.browser.ts` sibling, and
 * the `imports` of package.json list the two. A bundler that builds for a browser gets the sibling.
 *
 * That is safe because main cannot be bundled for a browser: `/main` throws there. But a test under jsdom
 * resolves modules as a browser does, and its test network has a main of its own. So `/testing` imports the real modules, and provides them here.
 */
import { CommError } from '../errors.js';
import { processSingleton } from '../values/process-singleton.js';

type Code = (...args: never[]) => unknown;

const provided = (): Record<string, Code> => processSingleton('main-only-code', () => ({}));

export function provideMainOnlyCode(functions: Record<string, Code>): void {
  Object.assign(provided(), functions);
}

/** Returns the stand-in for a function, which calls the function that `/testing` has provided. */
export function fromMainOnlyCode<Real extends Code>(name: string): Real {
  return ((...args) => {
    const real = provided()[name];
    if (real) return real(...args);
    const message = 'this is not a page, but it was bundled for a browser. Bundle main for Node';
    throw new CommError('WRONG_PROCESS', message);
  }) as Real;
}
