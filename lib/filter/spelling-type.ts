/**
 * A type that finds the misspelt keys of a filter, and objects to nothing else.
 *
 * `StateFilter<State>` would be the simple way, but it rejects correct filters whose type is too wide
 * to check, such as a `filterKeys` of type `string[]`. It also misses a wrong key that does not stand
 * in an object literal, as in the result of `entitiesWhere`.
 */
import type {
  FieldAt,
  FieldsOf,
  IsIdsOfTable,
  KeysOf,
  Leaf,
  RowKey,
  UnknownKey,
} from './filter-type.js';
import type { FilterObject } from './language.js';

/** The keys `7` and `'7'` are the same key. */
type AsText<Key> = `${Key & (string | number)}`;

/** The names that are not among `Known`. A name of a wide type, such as `string`, may be right. */
type Misspelt<Name, Known> = Name extends string | number
  ? Record<never, never> extends Record<Name, true>
    ? never
    : Exclude<AsText<Name>, AsText<Known>>
  : never;

type Reject<Names> = [Names] extends [never] ? unknown : UnknownKey<Names>;

/** The fields that an operation names, as the items of a list or as the keys of an object. */
type NamedFields<Operand> = Operand extends readonly (infer Field)[] ? Field : keyof Operand;

/** With `idsOf`, the fields are those of the rows beside the list, and are checked there. */
type CheckOperations<Rule, Value> = {
  readonly [Operation in keyof Rule]: Operation extends 'filterKeys' | 'filterByValue' | 'matching'
    ? 'idsOf' extends keyof Rule
      ? unknown
      : Reject<Misspelt<NamedFields<Rule[Operation]>, RowKey<Value>>>
    : Reject<Misspelt<Operation, keyof FilterObject>>;
};

type CheckKeys<Rule, Value> = {
  readonly [Key in keyof Rule]: [Misspelt<Key, KeysOf<FieldsOf<Value>>>] extends [never]
    ? [FieldAt<Value, Key>] extends [never]
      ? unknown
      : WellSpelt<Rule[Key], FieldAt<Value, Key>>
    : IsIdsOfTable<Key, Value> extends true
      ? unknown
      : UnknownKey<Key>;
};

/** Whether a type, such as `unknown` or `object`, says nothing about the keys of its values. */
type IsOpaque<Value> = unknown extends Value
  ? true
  : [Exclude<Value, Leaf>] extends [never]
    ? false
    : object extends Required<Exclude<Value, Leaf>>
      ? true
      : false;

/** A filter of type `Rule` is assignable to this type unless it names a key that `Value` lacks. */
export type WellSpelt<Rule, Value> =
  IsOpaque<Value> extends true
    ? unknown
    : Rule extends boolean | string | readonly unknown[] | undefined
      ? unknown
      : Rule extends { readonly '[FILTER]': boolean }
        ? CheckOperations<Rule, Value>
        : Rule extends number | bigint | null
          ? never
          : string extends keyof Rule
            ? unknown
            : CheckKeys<Rule, Value>;
