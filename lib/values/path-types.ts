/** A path into the state, such as one of `omit` or that of a live query, and the types that check it. */

/** A dotted string, or an array of keys. `*` stands for every key or index. */
export type StatePath = string | readonly (string | number)[];

export const toKeys = (path: StatePath): readonly string[] =>
  typeof path === 'string' ? path.split('.') : path.map(String);

/** The paths, with each wrong one replaced by a sentence, which the compiler's error then shows. */
export type CheckedPaths<State, Paths extends readonly StatePath[]> = {
  readonly [At in keyof Paths]: CheckedPath<State, Paths[At]>;
};

/** The type of the value that a file holds. `Path` is `never` if that is the whole state. */
export type ValueAt<State, Path> = [Path] extends [never] ? State : Follow<State, KeysOf<Path>>;

type Follow<Value, Keys> = unknown extends Value
  ? unknown
  : Keys extends readonly []
    ? NonNullable<Value>
    : Keys extends readonly [infer Key extends string | number, ...infer Rest]
      ? string extends Key
        ? Follow<ChildOf<Value, '*'>, Rest>
        : Follow<ChildOf<Value, `${Key}`>, Rest>
      : unknown;

/** `Path` is `never` where nothing is inferred, as in options that are declared separately. */
export type CheckedLocation<State, Path> = [Path] extends [never]
  ? StatePath
  : [WrongKey<State, KeysOf<Path>>] extends [never]
    ? Path
    : CheckedPath<State, NoInfer<Path>>;

type CheckedPath<State, Path> = Path extends StatePath
  ? [WrongKey<State, KeysOf<Path>>] extends [never]
    ? Path
    : `the state has no "${WrongKey<State, KeysOf<Path>>}" at this path`
  : Path;

type KeysOf<Path> = Path extends `${infer First}.${infer Rest}`
  ? [First, ...KeysOf<Rest>]
  : Path extends string
    ? [Path]
    : Path;

/** The first key that the state does not have; `never` if there is none, or if types cannot tell. */
type WrongKey<Value, Keys> = unknown extends Value
  ? never
  : Keys extends readonly [infer Key extends string | number, ...infer Rest]
    ? string extends Key
      ? never
      : [ChildOf<Value, `${Key}`>] extends [never]
        ? `${Key}`
        : WrongKey<ChildOf<Value, `${Key}`>, Rest>
    : never;

type ImmutableList<Item> = { setSize(size: number): unknown; toArray(): Item[] };

/** For a union, the children of those members that have the key. */
type ChildOf<Value, Key extends string> = Value extends
  readonly (infer Item)[] | ImmutableList<infer Item>
  ? Key extends '*' | `${number}`
    ? Item
    : never
  : Value extends { toSeq(): unknown; toObject(): infer Fields } // Any other Immutable value.
    ? FieldOf<Fields, Key>
    : Value extends ReadonlyMap<unknown, infer Entry> | ReadonlySet<infer Entry>
      ? Entry
      : Value extends object
        ? FieldOf<Value, Key>
        : never;

type FieldOf<Fields, Key extends string> = [keyof Fields] extends [never]
  ? unknown
  : Key extends '*'
    ? Fields[keyof Fields]
    : Key extends keyof Fields
      ? Fields[Key]
      : Key extends `${infer Index extends number}`
        ? Fields[Index & keyof Fields]
        : never;
