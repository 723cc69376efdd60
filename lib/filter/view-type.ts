/** The types of what a subscriber gets. */
import type { Collection, List, Map as ImmutableMap } from 'immutable';
import type { FieldAt, FieldsOf, HasShape, Leaf, ShapeOf } from './filter-type.js';

/**
 * What a Record and a Map have in common. A Record arrives as a Map if it was pruned or is not
 * registered, so a mirror's fields are read with `get`.
 */
export interface MirroredRecord<Fields> {
  get<Key extends keyof Fields>(key: Key): Fields[Key];
  has(key: string): boolean;
  toObject(): Fields;
  toJS(): unknown;
}

/** A value as it arrives. With `MayBePruned`, any field of it may be missing. */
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

/** The mirror of a state under any filter: each part of it may be missing. */
export type Mirror<State> = unknown extends State
  ? Record<string, unknown>
  : CopyFields<FieldsOf<State>, true>;

type Off = false | { readonly '[FILTER]': false };
type Moved = string | { readonly editPath: string };
type Operation = readonly unknown[] | { readonly '[FILTER]': boolean };

/**
 * Whether one of these rules, at any depth, puts its result elsewhere. It stops at the first depth
 * that does: a filter with an error in it stands for every filter, and those have no end.
 */
type Moves<Rules> = [Extract<Rules, Moved>] extends [never] ? MovesWithin<Rules> : true;
type MovesWithin<Rule> = Rule extends Operation | boolean ? never : Moves<Rule[keyof Rule]>;

/** Whether a rule always finds something in a value that is there. */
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

type IsFixedKey<Fields, Key> = string extends keyof Fields
  ? false
  : Fields extends Record<Key & PropertyKey, unknown>
    ? true
    : false;

type SureKeys<Value, Rules> = {
  [Key in keyof Rules]-?: IsFixedKey<FieldsOf<Value>, Key> extends true
    ? [Finds<FieldAt<Value, Key>, Rules[Key]>] extends [never]
      ? never
      : Key
    : never;
}[keyof Rules];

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

/** The mirror of a state under one filter. If that edits paths, any key may be there or not. */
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
