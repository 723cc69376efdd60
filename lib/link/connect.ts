/** `connect`, and the link that everything in a process shares by default. */
import type { ErrorHandler } from '../errors.js';
import { expectOptions, FUNCTION, type Expectation } from '../values/check-arguments.js';
import { processSingleton } from '../values/process-singleton.js';
import { createLink } from './link.js';
import { NAME } from './window-names.js';
import { defaultTransport } from './transports/default-transport.js';
import type { Transport } from './transports/transport.js';
import type { Connection, Link } from './types.js';
import type { WindowName } from './declared-window-types.js';

export interface ConnectOptions {
  /** The name to join with. Default: the name that main gave this window, or a generated name. */
  windowName?: WindowName;
  /**
   * Makes a separate connection over this transport. Default: this process's own transport. In a
   * test, pass `network.transport()`.
   */
  transport?: Transport;
  /** Gets every error of this connection. Default: `console.error`, unless a store has `onError`. */
  onError?: ErrorHandler;
}

const hasMethods = (value: unknown, ...names: string[]): boolean =>
  names.every((name) => typeof (value as Record<string, unknown> | null)?.[name] === 'function');

export const CONNECTION: Expectation = [
  'a connection from connect() or createTestNetwork()',
  (value) => hasMethods(value, 'plug', 'post'),
];

/** The link behind a `connection` option. Without the option, the process's shared link. */
export function linkOf(connection: Connection | undefined): Link {
  return (
    (connection as Link | undefined) ??
    processSingleton('link', () => createLink(defaultTransport(), true))
  );
}

/**
 * Connects this process to the router. Stores, calls and the shared store connect by themselves.
 * Call this to name a page that has no store, or to handle the connection's errors. Without a
 * `transport`, it returns the connection that the whole process shares.
 *
 * @example
 * ```ts
 * import { connect } from 'electron-redux-comm';
 *
 * connect({ windowName: 'splash', onError: (error) => alert(error.message) });
 * ```
 */
export function connect(options: ConnectOptions = {}): Connection {
  expectOptions(options, 'connect', {
    windowName: NAME,
    transport: ['an object with send and listen', (value) => hasMethods(value, 'send', 'listen')],
    onError: FUNCTION,
  });
  return startLink(options.transport ? createLink(options.transport) : linkOf(undefined), options);
}

export function startLink(link: Link, { windowName, onError }: ConnectOptions): Link {
  if (onError) link.onError = onError;
  link.updateIdentity(windowName === undefined ? undefined : { name: windowName });
  return link;
}
