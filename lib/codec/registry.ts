import { Record as ImmutableRecord } from 'immutable';
import { CommError } from '../errors.js';
import { expect, expectOptions, FUNCTION, TEXT } from '../values/expect.js';
import type { PlainObject } from '../values/kinds.js';
import { setOwn } from '../values/maps.js';
import { processWide } from '../values/process-wide.js';

/** How the instances of a class become data that can travel, and back. */
export interface TypeCodec<Instance, Data = unknown> {
  encode(instance: Instance): Data;
  decode(data: Data): Instance;
}

interface RegisteredType extends TypeCodec<object> {
  name: string;
}

export const registry = processWide('types', () => ({
  byName: new Map<string, RegisteredType>(),
  byPrototype: new WeakMap<object, RegisteredType>(),
}));

/**
 * Lets the instances of a class or an Immutable Record travel. Call it with the same `name` in
 * every process that sends or receives them. Registering a name again replaces its type.
 *
 * Without a `codec`, an instance's own enumerable fields travel and its constructor is not called.
 * A class with `#private` fields, or one that extends a built-in other than Error, needs a `codec`.
 */
export function registerType<Instance extends object, Data>(
  name: string,
  type: abstract new (...args: never[]) => Instance,
  codec?: TypeCodec<Instance, Data>,
): void {
  expect(name, 'registerType: name', TEXT);
  expect(type, 'registerType: type', [
    'a class or a Record factory',
    () => typeof type === 'function' && !!type.prototype,
  ]);
  if (codec !== undefined) {
    expectOptions(codec, 'registerType: codec', { encode: FUNCTION, decode: FUNCTION });
    expect(codec.encode, 'registerType: codec.encode', FUNCTION);
    expect(codec.decode, 'registerType: codec.decode', FUNCTION);
  }
  const registered = { name, ...(codec ?? defaultCodec(name, type as never)) } as RegisteredType;
  registry.byName.set(name, registered);
  registry.byPrototype.set(type.prototype as object, registered);
}

function defaultCodec(name: string, type: new (fields: PlainObject) => object): TypeCodec<object> {
  const prototype = type.prototype as object;
  if (ImmutableRecord.isRecord(prototype)) {
    return {
      encode: (record) => (record as ImmutableRecord<PlainObject>).toObject(),
      decode: (fields) => new type(fields as PlainObject),
    };
  }
  if ([Array, Map, Set, Date, RegExp].some((builtIn) => prototype instanceof builtIn)) {
    const message = `registerType: "${name}" extends a built-in class, so it needs a codec`;
    throw new CommError('INVALID_ARGUMENT', message);
  }
  const isError = prototype instanceof Error;
  return {
    encode: (instance) => (isError ? fieldsOfError(instance as Error) : { ...instance }),
    decode: (fields) =>
      isError
        ? errorFromFields(prototype, fields as PlainObject)
        : (Object.create(prototype, Object.getOwnPropertyDescriptors(fields)) as object),
  };
}

const HIDDEN_ERROR_FIELDS = ['name', 'message', 'stack', 'cause', 'errors'];

export function fieldsOfError(error: Error): PlainObject {
  const fields: PlainObject = { ...error };
  for (const key of HIDDEN_ERROR_FIELDS) if (key in error) fields[key] = error[key as keyof Error];
  return fields;
}

export function errorFromFields(prototype: object, fields: PlainObject): Error {
  const error = Object.setPrototypeOf(new Error(), prototype) as Error;
  delete error.stack;
  for (const [key, value] of Object.entries(fields)) {
    if (!HIDDEN_ERROR_FIELDS.includes(key)) setOwn(error, key, value);
    else Object.defineProperty(error, key, { value, writable: true, configurable: true });
  }
  return error;
}
