/** `serve`: registers methods that other processes can call. */
import { CommError } from '../errors.js';
import { CONNECTION, linkOf } from '../link/connect.js';
import { isName } from '../link/window-names.js';
import type { Connection } from '../link/types.js';
import type { WindowName } from '../link/declared-window-types.js';
import { expect, expectOptions, OBJECT } from '../values/check-arguments.js';
import { isPlainObject } from '../values/container-kinds.js';
import { suggest } from '../values/error-text.js';
import { SCHEMA, type Schema } from '../values/schema.js';
import { endpointOf } from './endpoint.js';
import type { CallContext } from './call-context.js';
import { createServer } from './server.js';
import type { WebStream } from './stream-source.js';

/** Where the API has an async iterable, the handler may also return a web stream. */
type Served<Result> = Result | (Result extends AsyncIterable<infer Item> ? WebStream<Item> : never);

/**
 * An implementation of `Api`, for `serve`. Each method may return its result directly or as a
 * promise, and has a `CallContext` as `this`.
 */
export type Handlers<Api> = {
  [Name in keyof Api]: NonNullable<Api[Name]> extends (...args: infer Args) => infer Result
    ? (
        this: CallContext,
        ...args: Args
      ) => Served<Awaited<Result>> | PromiseLike<Served<Awaited<Result>>>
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

/** For some methods of `Api`, a schema whose output is that method's list of arguments. */
export type Schemas<Api> = {
  readonly [Name in keyof Api]?: NonNullable<Api[Name]> extends (...args: infer Args) => unknown
    ? Schema<string extends Name ? readonly unknown[] : Readonly<Args>>
    : never;
};

export interface ServeOptions<Api = AnyApi> {
  /**
   * For each method that is listed, a schema for its list of arguments, such as
   * `z.tuple([z.string()])`. The handler gets the schema's output. If the arguments do not pass, the
   * call rejects with `INVALID_ARGUMENT`, and the handler does not run.
   */
  schemas?: Schemas<Api>;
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
  options: ServeOptions<NoInfer<Api>> = {},
): () => void {
  // A class instance is rejected: it would expose every inherited method, and its methods would get
  // the call context as `this` instead of the instance.
  expect(handlers, 'serve: handlers', [
    'a plain object of methods, or one function',
    (value) => typeof value === 'function' || isPlainObject(value),
  ]);
  expectOptions(options, 'serve', {
    from: ['a window name or an array of names', (value) => [value].flat().every(isName)],
    schemas: OBJECT,
    connection: CONNECTION,
  });
  const link = linkOf(options.connection);
  const endpoint = endpointOf(link);
  const { services } = (endpoint.server ??= createServer(link, endpoint.unplugIfIdle));
  const service = {
    handlers,
    schemas: checkSchemas(options.schemas ?? {}, handlers),
    from: options.from === undefined ? undefined : [options.from].flat(),
  };
  services.unshift(service);
  endpoint.plugIn();

  return () => {
    if (services.includes(service)) services.splice(services.indexOf(service), 1);
    endpoint.unplugIfIdle();
  };
}

/** A schema under a misspelt name would leave its method unchecked, so that is an error. */
function checkSchemas(schemas: object, handlers: object): Map<string, Schema> {
  for (const [name, schema] of Object.entries(schemas)) {
    const path = `serve.schemas.${name}`;
    expect(schema, path, SCHEMA, 'INVALID_OPTION');
    if (typeof handlers === 'function' || Object.hasOwn(handlers, name)) continue;
    const message = `${path}: the handlers have no such method; ${suggest(name, Object.keys(handlers))}`;
    throw new CommError('INVALID_OPTION', message, { path });
  }
  return new Map(Object.entries(schemas));
}
