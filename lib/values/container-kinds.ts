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
  return value.constructor?.name || 'object';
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
  if (isPlainObject(value)) return 'object';
  // Immutable's tests look for a key, which the value itself could have as data.
  const prototype: unknown = Object.getPrototypeOf(value);
  if (isMap(prototype)) return isOrdered(prototype) ? 'OrderedMap' : 'Map';
  if (isList(prototype)) return 'List';
  if (isRecord(prototype)) return 'Record';
  if (isSet(prototype)) return isOrdered(prototype) ? 'OrderedSet' : 'Set';
  if (isStack(prototype)) return 'Stack';
  const builtIn = builtInOf(value);
  return builtIn === 'Map' ? 'nativeMap' : builtIn === 'Set' ? 'nativeSet' : 'leaf';
}

/** Records of two types differ in kind, and so do an object with a prototype and one without. */
export function isSameKind(a: unknown, b: unknown, kind = kindOf(b)): boolean {
  if (kind === 'leaf' || kind !== kindOf(a)) return false;
  const x: unknown = Object.getPrototypeOf(a);
  const y: unknown = Object.getPrototypeOf(b);
  return x === y || (!!x && !!y && kind !== 'Record');
}
