/**
 * The one value of this name in the process. It lives on `globalThis`, not in a module, because an
 * app may load both the ESM and the CJS build.
 */
export function processWide<T>(name: string, create: () => T): T {
  const scope = globalThis as unknown as Record<symbol, T | undefined>;
  return (scope[Symbol.for(`electron-redux-comm/${name}`)] ??= create());
}
