import { isList, isMap, isOrdered, isRecord, isSet, isStack } from 'immutable';

export type PlainObject = Record<string, unknown>;

/** The containers that the library can look into. Anything else is a `leaf`. */
export type Kind =
  | 'object'
  | 'array'
  | 'nativeMap'
  | 'nativeSet'
  | 'Map'
  | 'OrderedMap'
  | 'Record'
  | 'List'
  | 'Set'
  | 'OrderedSet'
  | 'Stack'
  | 'leaf';

/** Stands for "no value here", which `undefined` cannot: it is a value. */
export const ABSENT: unique symbol = Symbol();

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** True for an object literal of any realm, and for an object with no prototype. */
export function isPlainObject(value: unknown): value is PlainObject {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || !prototype || !Object.getPrototypeOf(prototype);
}

export function classNameOf(value: object): string {
  return (Object.getPrototypeOf(value) as object | null)?.constructor?.name || 'object';
}

/** The built-in class that a value is a direct instance of, in any realm. */
export function builtInOf(value: object): string | undefined {
  const name = Object.prototype.toString.call(value).slice(8, -1);
  return name === classNameOf(value) ? name : undefined;
}

export function kindOf(value: unknown): Kind {
  if (!isObject(value)) return 'leaf';
  // `Array.prototype` is itself an array; the prototype of a subclass is not.
  if (Array.isArray(value)) return Array.isArray(Object.getPrototypeOf(value)) ? 'array' : 'leaf';
  // Before Immutable's tests, which a plain object could pass by having the right key.
  if (isPlainObject(value)) return 'object';
  if (isMap(value)) return isOrdered(value) ? 'OrderedMap' : 'Map';
  if (isList(value)) return 'List';
  if (isRecord(value)) return 'Record';
  if (isSet(value)) return isOrdered(value) ? 'OrderedSet' : 'Set';
  if (isStack(value)) return 'Stack';
  const builtIn = builtInOf(value);
  return builtIn === 'Map' ? 'nativeMap' : builtIn === 'Set' ? 'nativeSet' : 'leaf';
}
