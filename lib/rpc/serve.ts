import { CONNECTION, linkOf } from '../link/connect.js';
import { isName } from '../link/window-names.js';
import type { Connection } from '../link/types.js';
import type { WindowName } from '../link/declared-window-types.js';
import { expect, expectOptions } from '../values/check-arguments.js';
import { isPlainObject } from '../values/container-kinds.js';
import { endpointOf } from './endpoint.js';
import type { CallContext } from './server.js';

/** The methods of `Api`. Each may answer at once or with a promise. */
export type Handlers<Api> = {
  [Name in keyof Api]: NonNullable<Api[Name]> extends (...args: infer Args) => infer Result
    ? (this: CallContext, ...args: Args) => Awaited<Result> | PromiseLike<Awaited<Result>>
    : never;
};

/** One function that answers for every method. */
export type CatchAll<Api> = (
  this: CallContext,
  method: keyof Api & string,
  ...args: unknown[]
) => unknown;

/** What is served or called when no interface is given. */
export type AnyApi = Record<string, (...args: never[]) => unknown>;

export interface ServeOptions {
  /** Serves only these callers. For them it wins over handlers that serve everyone. */
  from?: WindowName | readonly WindowName[];
  connection?: Connection;
}

/**
 * Lets other processes call these methods, until the returned function is called. Of two that
 * serve one method, the later wins.
 */
export function serve<Api = AnyApi>(
  // `NoInfer` around the whole of this would hide the methods from Rename Symbol.
  handlers: Handlers<NoInfer<Api>> | CatchAll<NoInfer<Api>>,
  options: ServeOptions = {},
): () => void {
  // An instance would offer all that it inherits, and its methods would get the wrong `this`.
  expect(handlers, 'serve: handlers', [
    'a plain object of methods, or one function',
    (value) => typeof value === 'function' || isPlainObject(value),
  ]);
  expectOptions(options, 'serve', {
    from: ['a window name or an array of names', (value) => [value].flat().every(isName)],
    connection: CONNECTION,
  });
  const endpoint = endpointOf(linkOf(options.connection));
  const { offers } = endpoint.server;
  const offer = { handlers, from: options.from === undefined ? undefined : [options.from].flat() };
  offers.unshift(offer);
  endpoint.wake();

  return () => {
    if (offers.includes(offer)) offers.splice(offers.indexOf(offer), 1);
    endpoint.sleepIfIdle();
  };
}
