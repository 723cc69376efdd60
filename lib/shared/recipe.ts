/** Runs a recipe with Immer. */
import { isDraftable, nothing, produce } from 'immer';
import type { Leaf } from '../filter/filter-type.js';

/** A state made writable. immer's own type would take an Immutable collection for a native one. */
type Draft<Value> = Value extends Leaf | { getIn: unknown }
  ? Value
  : Value extends ReadonlyMap<infer Key, infer Item>
    ? Map<Key, Draft<Item>>
    : Value extends ReadonlySet<infer Item>
      ? Set<Draft<Item>>
      : Value extends object
        ? { -readonly [Key in keyof Value]: Draft<Value[Key]> }
        : Value;

/** Changes its draft, or returns the new state. It may run more than once, so keep it pure. */
export type Recipe<State> = (draft: Draft<State>) => State | Draft<State> | void;

export function runRecipe<State>(state: State, recipe: Recipe<State>): State {
  if (isDraftable(state)) return produce(state, recipe as (draft: unknown) => void);
  // immer refuses a Date or an Immutable collection. As with a primitive, the recipe replaces it.
  const next: unknown = recipe(state as Draft<State>);
  return (next === undefined ? state : next === nothing ? undefined : next) as State;
}
