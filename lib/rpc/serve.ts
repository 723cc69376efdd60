/** `serve`: registers methods that other processes can call. */
import { CONNECTION, linkOf } from '../link/connect.js';
import { isName } from '../link/window-names.js';
import type { Connection } from '../link/types.js';
import type { WindowName } from '../link/declared-window-types.js';
import { expect, expectOptions } from '../values/check-arguments.js';
import { isPlainObject } from '../values/container-kinds.js';
import { endpointOf } from './endpoint.js';
import type { CallContext } from './server.js';

/**
 * An implementation of `Api`, for `serve`. Each method may return its result directly or as a
 * promise, and has a `CallContext` as `this`.
 */
export type Handlers<Api> = {
  [Name in keyof Api]: NonNullable<Api[Name]> extends (...args: infer Args) => infer Result
    ? (this: CallContext, ...args: Args) => Awaited<Result> | PromiseLike<Awaited<Result>>
    : never;
};

/** One function that handles every method. It gets the method's name as its first argument. */
export type CatchAll<Api> = (
  this: CallContext,
  method: keyof Api & string,
  ...args: unknown[]
) => unknown;

/** The type of the API when no interface is given. */
export type AnyApi = Record<string, (...args: never[]) => unknown>;

export interface ServeOptions {
  /**
   * Serves only these callers. For them, these handlers take precedence over handlers without
   * `from`. Default: every caller.
   */
  from?: WindowName | readonly WindowName[];
  /**
   * The connection to use. Default: this process's own. In a test, pass a connection from
   * `createTestNetwork()`.
   */
  connection?: Connection;
}

/**
 * Lets other processes call these methods through `remote`. Returns a function that stops serving.
 * If two calls of `serve` provide the same method, the later call's method is used.
 *
 * @param handlers - A plain object of methods, or one function `(method, ...args)` that handles
 *   every method.
 *
 * @example
 * ```ts
 * import { app } from 'electron';
 * import { serve } from 'electron-redux-comm/rpc';
 *
 * interface AppInfo {
 *   getVersion(): string;
 * }
 *
 * serve<AppInfo>({ getVersion: () => app.getVersion() });
 * ```
 */
export function serve<Api = AnyApi>(
  // `NoInfer` around the whole of this would hide the methods from Rename Symbol.
  handlers: Handlers<NoInfer<Api>> | CatchAll<NoInfer<Api>>,
  options: ServeOptions = {},
): () => void {
  // A class instance is rejected: it would expose every inherited method, and its methods would get
  // the call context as `this` instead of the instance.
  expect(handlers, 'serve: handlers', [
    'a plain object of methods, or one function',
    (value) => typeof value === 'function' || isPlainObject(value),
  ]);
  expectOptions(options, 'serve', {
    from: ['a window name or an array of names', (value) => [value].flat().every(isName)],
    connection: CONNECTION,
  });
  const endpoint = endpointOf(linkOf(options.connection));
  const { services } = endpoint.server;
  const service = {
    handlers,
    from: options.from === undefined ? undefined : [options.from].flat(),
  };
  services.unshift(service);
  endpoint.plugIn();

  return () => {
    if (services.includes(service)) services.splice(services.indexOf(service), 1);
    endpoint.unplugIfIdle();
  };
}
