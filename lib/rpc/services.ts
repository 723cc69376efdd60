/** The methods that a process serves: finds the handler for a call, and applies its schema. */
import { CommError, type CommErrorPayload } from '../errors.js';
import type { Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import { findNearest } from '../values/error-text.js';
import { validate, type Schema } from '../values/schema.js';
import type { CallContext } from './call-context.js';
import { NOT_SERVED } from './replies.js';

type Handler = (this: CallContext, ...args: unknown[]) => unknown;

/** What one call of `serve` registered. */
export interface Service {
  handlers: object;
  schemas: ReadonlyMap<string, Schema>;
  from: readonly string[] | undefined;
}

export interface Method {
  handler: Handler;
  schema: Schema | undefined;
}

const isListed = (link: Link, caller: Sender, names: readonly string[]): boolean =>
  names.some((name) => name === caller.name || link.findPeer(name)?.id === caller.id);

/** @param services has the newest first. */
export function findMethod(
  link: Link,
  services: readonly Service[],
  name: string,
  caller: Sender,
): Method | undefined {
  if (name in Object.prototype) return undefined;
  let forEveryone: Method | undefined;
  for (const { handlers, schemas, from } of services) {
    const handler = handlerOf(handlers, name);
    const method = handler && { handler, schema: schemas.get(name) };
    if (!from) forEveryone ??= method;
    else if (method && isListed(link, caller, from)) return method;
  }
  return forEveryone;
}

/** Suggests a similar name, but never one of a method that this caller may not call. */
export function methodNotFound(
  link: Link,
  services: readonly Service[],
  name: string,
  caller: Sender,
  mayCall: (name: string) => boolean,
): CommErrorPayload {
  const callable = services
    .filter(({ from }) => !from || isListed(link, caller, from))
    .flatMap(({ handlers }) => methodNamesOf(handlers))
    .filter((other) => !(other in Object.prototype) && mayCall(other));
  const nearest = findNearest(name, callable);
  const hint = nearest ? `; did you mean "${nearest}"?` : '';
  return { ...NOT_SERVED, message: NOT_SERVED.message + hint };
}

/**
 * The arguments for a method's handler.
 *
 * @throws CommError if the arguments, or the schema itself, are wrong. Whatever the schema throws.
 */
export function parseArguments(schema: Schema, name: string, args: unknown[]): unknown[] {
  const option = `serve.schemas.${name}`;
  const result = validate(schema, args, 'args', option);
  if (!('output' in result)) {
    const { path, reason } = result;
    throw new CommError('INVALID_ARGUMENT', `${path}: ${reason}`, { path });
  }
  if (Array.isArray(result.output)) return result.output;
  const message = `${option}: the schema's output must be the list of arguments`;
  throw new CommError('INVALID_OPTION', message, { path: option });
}

function handlerOf(handlers: object, name: string): Handler | undefined {
  if (typeof handlers === 'function') {
    return function (...args) {
      return (handlers as Handler).call(this, name, ...args);
    };
  }
  const handler = Object.hasOwn(handlers, name) && (handlers as Record<string, unknown>)[name];
  return typeof handler === 'function' ? (handler as Handler) : undefined;
}

/** Reads descriptors, so that listing the methods runs none of the app's getters. */
function methodNamesOf(handlers: object): string[] {
  return Object.entries(Object.getOwnPropertyDescriptors(handlers))
    .filter(([, { value }]) => typeof value === 'function')
    .map(([name]) => name);
}
