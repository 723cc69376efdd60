import { Record as ImmutableRecord } from 'immutable';
import { CommError } from '../errors.js';
import { expect, expectOptions, FUNCTION, TEXT } from '../values/check-arguments.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';
import { buildMap, forEachEntry, withEntry, type AnyMap } from '../values/maps.js';
import { processSingleton } from '../values/process-singleton.js';

/** How the instances of a class become data that can travel, and back. */
export interface TypeCodec<Instance, Data = unknown> {
  encode(instance: Instance): Data;
  decode(data: Data): Instance;
}

interface RegisteredType extends TypeCodec<object> {
  name: string;
  /** A Record with no codec of its own: it can be patched by field, and read as a Map. */
  isByFields?: true;
}

export const registry = processSingleton('types', () => ({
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

function defaultCodec(
  name: string,
  type: new (fields: unknown) => AnyMap,
): Omit<RegisteredType, 'name'> {
  const prototype = type.prototype as object;
  if (ImmutableRecord.isRecord(prototype)) {
    return {
      isByFields: true,
      encode: (record) => buildMap({}, (write) => forEachEntry(record as AnyMap, write)),
      // A constructor may change what it is given, and Immutable takes `{ length: 0 }` for a list.
      decode: (fields) =>
        entriesOf(fields).reduce((record, entry) => withEntry(record, ...entry), new type(fields)),
    };
  }
  if (prototype instanceof Error) {
    return { encode: fieldsOfError, decode: (fields) => errorFromFields(prototype, fields) };
  }
  if (isBuiltIn(type)) {
    const message = `registerType: "${name}" is or extends a built-in class, so it needs a codec`;
    throw new CommError('INVALID_ARGUMENT', message);
  }
  return {
    encode: (instance) => ({ ...instance }),
    decode: (fields) => Object.setPrototypeOf(Object.fromEntries(entriesOf(fields)), prototype),
  };
}

/** The instances of such a class keep their contents where no copy of their fields finds them. */
function isBuiltIn(type: { name: string } | null): boolean {
  if (!type || type === Object) return false;
  return (globalThis as PlainObject)[type.name] === type || isBuiltIn(Object.getPrototypeOf(type));
}

/** Fields come from another process. A string in their place would give an entry per character. */
export function entriesOf(fields: unknown): [string, unknown][] {
  if (!isPlainObject(fields)) throw new Error('a tag is malformed');
  return Object.entries(fields);
}

const ERROR_FIELDS = ['name', 'message', 'stack', 'cause', 'errors'];

export function fieldsOfError(error: object): PlainObject {
  const fields: PlainObject = { ...error };
  for (const key of ERROR_FIELDS) if (key in error) fields[key] = (error as PlainObject)[key];
  return fields;
}

export function errorFromFields(prototype: object, fields: unknown): Error {
  const error = Object.setPrototypeOf(new Error(), prototype) as Error;
  delete error.stack;
  for (const [key, value] of entriesOf(fields)) {
    const enumerable =
      key === 'errors' ? !(error instanceof AggregateError) : !ERROR_FIELDS.includes(key);
    Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  }
  return error;
}

/** Only its codec knows which of such a Record's fields travel, and in what form. */
export function hasOwnCodec(record: unknown): boolean {
  const type = registry.byPrototype.get(Object.getPrototypeOf(record) as object);
  return !!type && !type.isByFields;
}
