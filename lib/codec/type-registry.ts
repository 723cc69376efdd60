/** The classes and Records that the app has registered, and how their instances are serialized. */
import { Record as ImmutableRecord } from 'immutable';
import { CommError } from '../errors.js';
import { expect, expectOptions, FUNCTION, TEXT } from '../values/check-arguments.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';
import { buildMap, forEachEntry, withEntry, type AnyMap } from '../values/maps.js';
import { processSingleton } from '../values/process-singleton.js';

/** Converts the instances of a class to serializable data, and back. */
export interface TypeCodec<Instance, Data = unknown> {
  /** Converts an instance to serializable data. It runs in the sender. */
  encode(instance: Instance): Data;
  /** Builds an instance from the data that `encode` returned. It runs in the receiver. */
  decode(data: Data): Instance;
}

interface RegisteredType extends TypeCodec<object> {
  name: string;
  /**
   * Set for a Record without a custom codec. Such a Record can be patched field by field, and a
   * process that has not registered it decodes it as a Map.
   */
  isByFields?: true;
}

export const registry = /* @__PURE__ */ processSingleton('types', () => ({
  byName: new Map<string, RegisteredType>(),
  byPrototype: new WeakMap<object, RegisteredType>(),
}));

/**
 * Makes the instances of a class or an Immutable Record serializable. Call it with the same `name`
 * in every process that sends or receives them. Registering a name again replaces its type.
 *
 * Without a `codec`, an instance's own enumerable fields are sent, and the receiver does not call
 * the class's constructor. A class with `#private` fields, or one that extends a built-in class
 * other than Error, needs a `codec`.
 *
 * @example
 * ```ts
 * import { registerType } from 'electron-redux-comm';
 *
 * export class Money {
 *   constructor(readonly cents: number) {}
 * }
 *
 * // Actions and synced state may now hold a Money.
 * registerType('Money', Money);
 * ```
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
      // Set each field again after construction. A subclass's constructor may alter the fields, and
      // Immutable mistakes an object such as `{ length: 0 }` for a list.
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

/**
 * Whether a class is, or extends, a built-in one. Its instances hold their contents in internal
 * slots, so copying their fields would lose the contents.
 */
function isBuiltIn(type: { name: string } | null): boolean {
  if (!type || type === Object) return false;
  return (globalThis as PlainObject)[type.name] === type || isBuiltIn(Object.getPrototypeOf(type));
}

/**
 * The entries of an instance's decoded fields, which come from another process and are untrusted.
 * Without the check, a string would give one entry for each of its characters.
 */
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

/**
 * Whether a Record was registered with a custom codec. Only the codec knows which fields are sent
 * and in what form, so such a Record is always sent whole.
 */
export function hasOwnCodec(record: unknown): boolean {
  const type = registry.byPrototype.get(Object.getPrototypeOf(record) as object);
  return !!type && !type.isByFields;
}
