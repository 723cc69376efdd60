/** Computes the type of a subscriber's mirror from the types of the state and the filter. */
import type { Collection, List, Map as ImmutableMap } from 'immutable';
import type { FieldAt, FieldsOf, HasShape, Leaf, ShapeOf } from './filter-type.js';

/**
 * The type of an Immutable Record in a mirror, which is a subscriber's copy of another window's
 * state. A Record arrives as a Map if the filter removed some of its fields, or if it is not
 * registered. This type has the methods that the two share, so read a field with `get`.
 */
export interface MirroredRecord<Fields> {
  /** Returns the value of a field. */
  get<Key extends keyof Fields>(key: Key): Fields[Key];
  /** Whether the field is present. */
  has(key: string): boolean;
  /** Returns the fields as a plain object. Their values are not converted. */
  toObject(): Fields;
  /** Converts the fields to plain objects and arrays, at every depth. */
  toJS(): unknown;
}

/** The read-only type of a value in a mirror. With `MayBePruned`, every field is optional. */
type Copy<Value, MayBePruned extends boolean> = unknown extends Value
  ? unknown
  : Value extends Leaf
    ? Value
    : HasShape<Value> extends true
      ? MirroredRecord<CopyFields<ShapeOf<Value>, MayBePruned>>
      : Value extends ImmutableMap<infer Key, infer Item>
        ? ImmutableMap<Key, Copy<Item, MayBePruned>>
        : Value extends List<infer Item>
          ? List<Copy<Item, MayBePruned>>
          : Value extends Collection<unknown, unknown>
            ? Value
            : Value extends ReadonlyMap<infer Key, infer Item>
              ? ReadonlyMap<Key, Copy<Item, MayBePruned>>
              : Value extends ReadonlySet<unknown>
                ? Value
                : Value extends readonly (infer Item)[]
                  ? readonly Copy<Item, MayBePruned>[]
                  : CopyFields<Value, MayBePruned>;

type CopyFields<Fields, MayBePruned extends boolean> = MayBePruned extends true
  ? { readonly [Key in keyof Fields]?: Copy<Fields[Key], true> }
  : { readonly [Key in keyof Fields]: Copy<Fields[Key], false> };

/**
 * The type of a mirror: a subscriber's read-only copy of a part of another window's state.
 * `getWindowState` returns it. The filter is not known here, so every field is optional.
 */
export type Mirror<State> = unknown extends State
  ? Record<string, unknown>
  : CopyFields<FieldsOf<State>, true>;

/** Rules that are switched off, that move their result to another path, and that run operations. */
type Off = false | { readonly '[FILTER]': false };
type Moved = string | { readonly editPath: string };
type Operation = readonly unknown[] | { readonly '[FILTER]': boolean };

/**
 * `true` if any of these rules, at any depth, moves its result to another path; else `never`.
 *
 * The recursion stops at the first depth with such a rule. That matters for a filter with a type
 * error: TypeScript then uses the general filter type, which is infinitely deep.
 */
type Moves<Rules> = [Extract<Rules, Moved>] extends [never] ? MovesWithin<Rules> : true;
type MovesWithin<Rule> = Rule extends Operation | boolean ? never : Moves<Rule[keyof Rule]>;

/** `true` if the rule always produces a result when the value is present; else `never`. */
type Finds<Value, Rule> = [Rule] extends [true]
  ? true
  : [Rule] extends [{ readonly '[FILTER]': true }]
    ? [Extract<Value, Leaf>] extends [never]
      ? true
      : never
    : Rule extends Operation | boolean
      ? never
      : [Extract<Value, Leaf>] extends [never]
        ? [SureKeys<Value, Rule>] extends [never]
          ? never
          : true
        : never;

/** Whether `Key` is a required field, rather than an optional one or a key of a dictionary. */
type IsFixedKey<Fields, Key> = string extends keyof Fields
  ? false
  : Fields extends Record<Key & PropertyKey, unknown>
    ? true
    : false;

/** The keys of `Rules` that are always present in the view. */
type SureKeys<Value, Rules> = {
  [Key in keyof Rules]-?: IsFixedKey<FieldsOf<Value>, Key> extends true
    ? [Finds<FieldAt<Value, Key>, Rules[Key]>] extends [never]
      ? never
      : Key
    : never;
}[keyof Rules];

/** The view of a map under nested rules. The keys in `Sure` are required, and the rest optional. */
type ViewFields<Value, Rules, Sure> = {
  readonly [Key in keyof Rules as Key extends Sure ? Key : never]-?: ViewOf<
    FieldAt<Value, Key>,
    Rules[Key]
  >;
} & {
  readonly [
    Key in keyof Rules as Key extends Sure ? never : Rules[Key] extends Off ? never : Key
  ]?: ViewOf<FieldAt<Value, Key>, Rules[Key]>;
};

/** The view of one value under one rule. */
type ViewOf<Value, Rule> = unknown extends Value
  ? unknown
  : Rule extends { readonly filterKeys: unknown }
    ? Copy<Value, true>
    : Rule extends boolean
      ? Copy<Value, false>
      : Rule extends Operation
        ? SomeEntries<Copy<Value, false>>
        : Value extends Leaf | readonly unknown[]
          ? never
          : HasShape<Value> extends true
            ? MirroredRecord<ViewFields<Value, Rule, SureKeys<Value, Rule>>>
            : Value extends Collection<unknown, unknown> | ReadonlyMap<unknown, unknown>
              ? Copy<Value, true>
              : ViewFields<Value, Rule, SureKeys<Value, Rule>>;

/** A selection of entries leaves a collection's type as it is, but may drop an object's fields. */
type SomeEntries<Value> = Value extends Leaf | Iterable<unknown>
  ? Value
  : Value extends MirroredRecord<infer Fields>
    ? MirroredRecord<Partial<Fields>>
    : string extends keyof Value
      ? Value
      : Partial<Value>;

/**
 * The type of the part of `State` that `Filter` selects. `useWindowState` returns it. If the filter
 * moves any result to another path, every key is optional and unknown keys are allowed.
 */
export type FilteredState<State, Filter> = unknown extends State
  ? Record<string, unknown>
  : [Moves<Filter[keyof Filter]>] extends [never]
    ? ViewFields<
        State,
        Filter,
        {
          [Key in keyof Filter]-?: false extends Filter[Key]
            ? never
            : Filter[Key] extends Off
              ? never
              : Key;
        }[keyof Filter]
      >
    : Mirror<State> & Record<string, unknown>;
