/** `remote`: a proxy whose methods call another process. */
import { CONNECTION, linkOf } from '../link/connect.js';
import { NAME } from '../link/window-names.js';
import type { Connection } from '../link/types.js';
import type { ApiOf, WindowName, WithApi } from '../link/declared-window-types.js';
import { expect, expectOptions, FUNCTION, POSITIVE, SIGNAL } from '../values/check-arguments.js';
import type { CallOptions } from './caller.js';
import { endpointOf } from './endpoint.js';
import type { WebStream } from './stream-source.js';

/** What a caller gets for a method's result. Any kind of stream arrives as an async iterable. */
type Received<Result> = unknown extends Result
  ? Result
  : Result extends AsyncIterable<infer Item>
    ? AsyncIterable<Item>
    : Result extends WebStream<infer Item>
      ? AsyncIterable<Item>
      : Result;

/** The proxy that `remote` returns. It has the methods of `Api`, and each returns a promise. */
export type Remote<Api> = {
  readonly [Name in keyof Api]-?: NonNullable<Api[Name]> extends (
    ...args: infer Args
  ) => infer Result
    ? (...args: Args) => Promise<Received<Awaited<Result>>>
    : never;
};

export interface RemoteOptions extends CallOptions {
  /**
   * The connection to use. Default: this process's own. In a test, pass a connection from
   * `createTestNetwork()`.
   */
  connection?: Connection;
}

/**
 * Returns a proxy for the methods of a process that has an `api` in `Windows`, typed by that declaration.
 * A call with one type argument, as in `remote<Api>(name)`, uses the other signature.
 *
 * @example
 * ```ts
 * import { remote } from 'electron-redux-comm/rpc';
 *
 * declare module 'electron-redux-comm' {
 *   interface Windows {
 *     runner: { api: { run(command: string): AsyncIterable<string> } };
 *   }
 * }
 *
 * for await (const line of await remote('runner').run('build')) console.log(line);
 * ```
 */
export function remote<Name extends WithApi, Api extends ApiOf<Name>>(
  target: Name,
  options?: RemoteOptions,
): Remote<Api>;
/**
 * Returns a proxy for the methods that another process offers with `serve`. A call that fails
 * rejects with a `CommError`. A call also rejects, instead of hanging, if the other side closes,
 * reloads or crashes.
 *
 * @param target - The name of a window or utility process, or `ELECTRON_PROCESS_NAME` for main.
 * @param options - These apply to each call.
 *
 * @example
 * ```ts
 * import { ELECTRON_PROCESS_NAME } from 'electron-redux-comm';
 * import { remote } from 'electron-redux-comm/rpc';
 *
 * interface AppInfo {
 *   getVersion(): string;
 * }
 *
 * const version = await remote<AppInfo>(ELECTRON_PROCESS_NAME).getVersion();
 * ```
 */
export function remote<Api = Record<string, (...args: unknown[]) => unknown>>(
  target: WindowName,
  options?: RemoteOptions,
): Remote<Api>;
export function remote(target: string, options: RemoteOptions = {}): unknown {
  expect(target, 'remote: target', NAME);
  expectOptions(options, 'remote', {
    onProgress: FUNCTION,
    signal: SIGNAL,
    timeoutMs: POSITIVE,
    connection: CONNECTION,
  });
  const { connection, ...callOptions } = options;
  const { caller, plugIn } = endpointOf(linkOf(connection));
  const methods = new Map<string, (...args: unknown[]) => Promise<unknown>>();

  return new Proxy(
    {},
    {
      get(_, method) {
        // Awaiting, printing or serialising the proxy must not call the other side.
        if (method === Symbol.toPrimitive) return () => `[remote ${target}]`;
        if (typeof method === 'symbol' || method === 'then' || method === 'toJSON')
          return undefined;
        if (!methods.has(method)) {
          methods.set(method, (...args) => {
            plugIn();
            return caller.call(target, method, args, callOptions);
          });
        }
        return methods.get(method);
      },
    },
  );
}
