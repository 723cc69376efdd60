/**
 * The one value of this name in the process. It lives on `globalThis`, not in a module, because an
 * app may load both the ESM and the CJS build.
 */
export function processSingleton<T>(name: string, create: () => T): T {
  const scope = globalThis as unknown as Record<symbol, T | undefined>;
  return (scope[Symbol.for(`electron-redux-comm/${name}`)] ??= create());
}

/**
 * For fields that are written again and again. They are sealed, since Jest 30 otherwise makes
 * a write overflow the stack once a test file has ended, and a store's timer may outlive that.
 */
export function processSingletonFields<T extends object>(name: string, fields: T): T {
  return processSingleton(name, () => Object.seal(fields));
}
