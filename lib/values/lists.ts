/** Reads and creates ordered collections of any kind: arrays, Lists, sets and Stacks. */
import { List, OrderedSet, Stack } from 'immutable';
import { kindOf, type Kind } from './container-kinds.js';

export type AnyList = readonly unknown[] | List<unknown>;

export function isList(value: unknown): value is AnyList {
  const kind = kindOf(value);
  return kind === 'array' || kind === 'List';
}

export function sizeOf(list: AnyList): number {
  return Array.isArray(list) ? list.length : (list as List<unknown>).size;
}

export function itemAt(list: AnyList, index: number): unknown {
  return Array.isArray(list) ? list[index] : (list as List<unknown>).get(index);
}

/** The items of a list, set or stack, as an array. An array is returned without being copied. */
export function itemsOf(collection: unknown): readonly unknown[] {
  if (Array.isArray(collection)) return collection;
  return (collection as Partial<List<unknown>>).toArray?.() ?? [...(collection as Set<unknown>)];
}

/** For each ordered kind of collection, the function that creates one from an array of items. */
export const FROM_ITEMS: Partial<Record<Kind, (items: unknown[]) => unknown>> = {
  array: (items) => items,
  nativeSet: (items) => new Set(items),
  List,
  OrderedSet,
  Stack,
};
