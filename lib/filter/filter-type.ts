/** The filter language, checked against the type of a state. */
import type { Collection } from 'immutable';
import type { AnyStateFilter, FilterObject, FilterRule, Selector } from './language.js';

/** Values that travel whole, and that no rule can look into. */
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

/** A map's values by key, as one object type; `never` for what is no map. */
export type FieldsOf<Value> = Value extends Leaf | readonly unknown[]
  ? never
  : HasShape<Value> extends true
    ? ShapeOf<Value>
    : Value extends Collection.Keyed<unknown, infer Item> | ReadonlyMap<unknown, infer Item>
      ? Record<string, Item>
      : Value extends Collection<unknown, unknown> | ReadonlySet<unknown>
        ? never
        : Value;

type RowOf<Value> = Value extends readonly (infer Row)[] | Collection.Indexed<infer Row>
  ? Row
  : ValuesOf<FieldsOf<Value>>;

type ValuesOf<Fields> = Fields extends unknown ? Fields[keyof Fields] : never;
type KeysOf<Fields> = Fields extends unknown ? Extract<keyof Fields, string | number> : never;
type RowKey<Value> =
  unknown extends RowOf<Value> ? string | number : KeysOf<FieldsOf<RowOf<Value>>>;

interface FilterObjectFor<Key extends string | number> extends Omit<
  FilterObject,
  'filterKeys' | 'filterByValue'
> {
  readonly filterKeys?: readonly Key[] | { readonly [Field in Key]?: boolean };
  readonly filterByValue?: { readonly [Field in Key]?: Selector };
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

/** A filter. Given the type of a state, its keys are checked; the paths in selectors are not. */
export type StateFilter<State = unknown> = unknown extends State
  ? AnyStateFilter
  : RulesFor<FieldsOf<State>>;

/** No rule has this type, which is there to put the key into the compiler's message. */
interface UnknownKey<Key> {
  readonly unknownKey: Key;
}

/**
 * Refuses each key of a filter that the state lacks. TypeScript finds such keys by itself only
 * where a filter's own type is not being inferred.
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
            : UnknownKey<Key>;
        };

export type FieldAt<Value, Key> =
  FieldsOf<Value> extends infer Fields
    ? Fields extends unknown
      ? Key extends keyof Fields
        ? Fields[Key]
        : never
      : never
    : never;
