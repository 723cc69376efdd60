/**
 * Classifies a value by its kind of container. Start here to read this folder, which lets the rest
 * of the library treat plain, native and Immutable containers alike.
 *
 * - maps.ts, lists.ts and children.ts read and copy containers of any kind.
 * - shallow-diff.ts compares two versions of a container, with the help of immutable-internals.ts
 *   and large-object-cache.ts.
 * - check-arguments.ts and error-text.ts validate the app's input and word the errors.
 * - The other files are small, independent helpers.
 */
import { isList, isMap, isOrdered, isRecord, isSet, isStack } from 'immutable';

export type PlainObject = Record<string, unknown>;

/**
 * The kinds of container that the library can look into. Capitalized names are Immutable's classes.
 * Any other value, such as a number, a Date or a class instance, is a `leaf`.
 */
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

/** Means "there is no value here". `undefined` cannot mean that, because a state may hold it. */
export const ABSENT: unique symbol = Symbol();

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** True for an object literal of any realm (such as an iframe), and for a null-prototype object. */
export function isPlainObject(value: unknown): value is PlainObject {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || !prototype || !Object.getPrototypeOf(prototype);
}

export function classNameOf(value: object): string {
  return value.constructor?.name || 'object';
}

/**
 * The name of the built-in class that a value is a direct instance of, in any realm. An instance of
 * a subclass gives `undefined`.
 */
export function builtInOf(value: object): string | undefined {
  const name = Object.prototype.toString.call(value).slice(8, -1);
  return name === classNameOf(value) ? name : undefined;
}

export function kindOf(value: unknown): Kind {
  if (!isObject(value)) return 'leaf';
  // `Array.prototype` is itself an array; the prototype of a subclass is not.
  if (Array.isArray(value)) return Array.isArray(Object.getPrototypeOf(value)) ? 'array' : 'leaf';
  if (isPlainObject(value)) return 'object';
  // Immutable's predicates look for a marker property. Test the prototype, because the value itself
  // could have that property as data.
  const prototype: unknown = Object.getPrototypeOf(value);
  if (isMap(prototype)) return isOrdered(prototype) ? 'OrderedMap' : 'Map';
  if (isList(prototype)) return 'List';
  if (isRecord(prototype)) return 'Record';
  if (isSet(prototype)) return isOrdered(prototype) ? 'OrderedSet' : 'Set';
  if (isStack(prototype)) return 'Stack';
  const builtIn = builtInOf(value);
  return builtIn === 'Map' ? 'nativeMap' : builtIn === 'Set' ? 'nativeSet' : 'leaf';
}

/**
 * Whether two values are containers of the same kind. Records from two different factories count as
 * different kinds. So do an object with a prototype and an object without one.
 */
export function isSameKind(a: unknown, b: unknown, kind = kindOf(b)): boolean {
  if (kind === 'leaf' || kind !== kindOf(a)) return false;
  const x: unknown = Object.getPrototypeOf(a);
  const y: unknown = Object.getPrototypeOf(b);
  return x === y || (!!x && !!y && kind !== 'Record');
}
