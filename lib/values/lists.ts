/** One way to read and make every collection whose items have an order. */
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

/** The items of a list, set or stack. An array is returned as it is. */
export function itemsOf(collection: unknown): readonly unknown[] {
  if (Array.isArray(collection)) return collection;
  return (collection as Partial<List<unknown>>).toArray?.() ?? [...(collection as Set<unknown>)];
}

/** For each ordered kind, how to make one from its items. */
export const FROM_ITEMS: Partial<Record<Kind, (items: unknown[]) => unknown>> = {
  array: (items) => items,
  nativeSet: (items) => new Set(items),
  List,
  OrderedSet,
  Stack,
};
