/**
 * Returns the process-wide value with this name, creating it on first use. The value is stored on
 * `globalThis` rather than in a module, because an app may load both the ESM and the CJS build.
 */
export function processSingleton<T>(name: string, create: () => T): T {
  const scope = globalThis as unknown as Record<symbol, T | undefined>;
  return (scope[Symbol.for(`electron-redux-comm/${name}`)] ??= create());
}

/**
 * A process-wide object whose fields are reassigned, such as a counter.
 *
 * The object is sealed because of Jest 30. After a test file has ended, a write to an unsealed
 * global object overflows the stack, and a store's timer can fire that late.
 */
export function processSingletonFields<T extends object>(name: string, fields: T): T {
  return processSingleton(name, () => Object.seal(fields));
}
