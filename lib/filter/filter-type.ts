/** Types that check a filter against the type of the state that it will be applied to. */
import type { Collection } from 'immutable';
import type {
  AnyStateFilter,
  FilterObject,
  FilterRule,
  MatchValues,
  Selector,
} from './language.js';

/** Values that are sent whole, and that no rule can look into. */
export type Leaf =
  | string
  | number
  | bigint
  | boolean
  | symbol
  | null
  | undefined
  | Date
  | RegExp
  | ArrayBuffer
  | ArrayBufferView
  | ((...args: never[]) => unknown);

/** The fields of a Record, or of an Immutable Map that is typed by its keys; else `never`. */
export type ShapeOf<Value> = Value extends { toJSON(): infer Fields; getIn: unknown }
  ? Fields extends readonly unknown[]
    ? never
    : string extends keyof Fields
      ? never
      : Fields
  : never;

export type HasShape<Value> = [ShapeOf<Value>] extends [never] ? false : true;

/** A map's values by key, as one object type; `never` if `Value` is not a map. */
export type FieldsOf<Value> = Value extends Leaf | readonly unknown[]
  ? never
  : HasShape<Value> extends true
    ? ShapeOf<Value>
    : Value extends Collection.Keyed<unknown, infer Item> | ReadonlyMap<unknown, infer Item>
      ? Record<string, Item>
      : Value extends Collection<unknown, unknown> | ReadonlySet<unknown>
        ? never
        : Value;

/** The type of a list's items, or of a map's values. */
type RowOf<Value> = Value extends readonly (infer Row)[] | Collection.Indexed<infer Row>
  ? Row
  : ValuesOf<FieldsOf<Value>>;

type ValuesOf<Fields> = Fields extends unknown ? Fields[keyof Fields] : never;
export type KeysOf<Fields> = Fields extends unknown
  ? Extract<keyof Fields, string | number>
  : never;
/** The field names that `filterKeys`, `filterByValue` and `matching` may use on the rows of `Value`. */
export type RowKey<Value> =
  unknown extends RowOf<Value> ? string | number : KeysOf<FieldsOf<RowOf<Value>>>;

interface FilterObjectFor<Key extends string | number> extends Omit<
  FilterObject,
  'filterKeys' | 'filterByValue' | 'matching'
> {
  /** Keeps only these fields of each entry. */
  readonly filterKeys?: readonly Key[] | { readonly [Field in Key]?: boolean };
  /** Keeps the entries in which each named field equals a value that its selector yields. */
  readonly filterByValue?: { readonly [Field in Key]?: Selector };
  /** Keeps the entries in which each named field has this value, one of these values, or passes these comparisons. */
  readonly matching?: { readonly [Field in Key]?: MatchValues };
}

type RulesFor<Fields> = Fields extends unknown
  ? { readonly [Key in keyof Fields]?: RuleFor<Fields[Key]> }
  : never;

type RuleFor<Value> = unknown extends Value
  ? FilterRule
  : | boolean
    | string
    | Selector
    | (string extends RowKey<Value> ? FilterObject : FilterObjectFor<RowKey<Value>>)
    | (RulesFor<FieldsOf<Value>> & { readonly '[FILTER]'?: never });

/**
 * Plain data that selects a part of a state. Its keys mirror the state's keys, and `true` keeps the
 * whole value at a key. If you pass the state's type, TypeScript checks the filter's keys, but not
 * the paths in its selectors.
 *
 * @example
 * ```ts
 * import type { StateFilter } from 'electron-redux-comm';
 *
 * type State = { editor: { title: string; text: string }; theme: string };
 *
 * const filter: StateFilter<State> = { editor: { title: true }, theme: true };
 * ```
 */
export type StateFilter<State = unknown> = unknown extends State
  ? AnyStateFilter
  : RulesFor<FieldsOf<State>>;

/**
 * No rule is assignable to this type. It exists to put the unknown key in the compiler's message.
 */
export interface UnknownKey<Key> {
  /** The key of the filter that the state does not have. */
  readonly unknownKey: Key;
}

/**
 * Rejects each key of a filter that the state lacks. TypeScript's own excess property check does
 * not apply where the filter's type is being inferred.
 */
export type OnlyKnownKeys<Filter, Value> = unknown extends Value
  ? unknown
  : Filter extends boolean | string | readonly unknown[] | undefined
    ? unknown
    : Filter extends { readonly '[FILTER]': boolean }
      ? { readonly [Key in Exclude<keyof Filter, keyof FilterObject>]: UnknownKey<Key> }
      : {
          readonly [Key in keyof Filter]: Key extends KeysOf<FieldsOf<Value>>
            ? OnlyKnownKeys<Filter[Key], FieldAt<Value, Key>>
            : IsIdsOfTable<Key, Value> extends true
              ? unknown
              : UnknownKey<Key>;
        };

/** `onlyEntities` and `entitiesWhere` have a rule for `ids`, which a table lacks. */
export type IsIdsOfTable<Key, Value> = [Key, 'entities'] extends ['ids', KeysOf<FieldsOf<Value>>]
  ? true
  : false;

/** The type of a map's value at `Key`; `never` if the map has no such key. */
export type FieldAt<Value, Key> =
  FieldsOf<Value> extends infer Fields
    ? Fields extends unknown
      ? Key extends keyof Fields
        ? Fields[Key]
        : never
      : never
    : never;
