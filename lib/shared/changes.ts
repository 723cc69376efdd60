/** A write to a shared store: as its recipe, and as it travels. */
import { isDraftable, nothing, produce } from 'immer';
import { encode } from '../codec/encode.js';
import { CommError } from '../errors.js';
import type { Leaf } from '../filter/filter-type.js';
import { tooLarge, writeStateMessage } from '../link/bodies.js';
import type { Link } from '../link/types.js';
import { apply } from '../patch/apply.js';
import { diff } from '../patch/diff.js';
import type { Patch } from '../patch/format.js';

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

export interface Write<State> {
  recipe: Recipe<State>;
  description: string | undefined;
}

/** With no `patch` it changes nothing. */
export interface Change {
  patch?: Patch;
  /** The way back. It holds the values that the writer saw where it wrote. */
  undo?: Patch;
  description?: string;
  /** The revision of main's state that it was made on, unless an unconfirmed write lay between. */
  base?: number;
  /** Writes of one line were each made on the result of the one before. A replay ends a line. */
  line?: number;
}

/** One process's side of a shared store. */
export interface Side<State> {
  getState(): State;
  /** Throws, and changes nothing, if the recipe throws or its result cannot travel. */
  write(write: Write<State>): void;
  close(): void;
}

/** Called for each change of the state, and for each described write of another process. */
export type OnChange<State> = (state: State, description: string | undefined) => void;

/** What a message needs besides its changes and the store's name. */
const WRAPPING = 128;

/** How much of a message about this store its changes may fill. */
export const roomIn = (link: Link, name: string): number =>
  link.limits.messageBytes - JSON.stringify(name).length - WRAPPING;

export function runRecipe<State>(state: State, { recipe }: Write<State>): State {
  if (isDraftable(state)) return produce(state, recipe as (draft: unknown) => void);
  // immer refuses a Date or an Immutable collection. As with a primitive, the recipe replaces it.
  const next: unknown = recipe(state as Draft<State>);
  return (next === undefined ? state : next === nothing ? undefined : next) as State;
}

/** The change that leads from one state to another. */
export function changeBetween(before: unknown, after: unknown, description?: string): Change {
  const patch = diff(before, after);
  if (!patch) return {};
  const change: Change = { patch };
  const undo = diff(after, before, false);
  if (undo) change.undo = undo;
  if (description !== undefined) change.description = description;
  return change;
}

/** @throws CommError with the path of a part of `after` that cannot travel. */
export function encodeChange(link: Link, name: string, change: Change, after: unknown): string {
  const text = writeStateMessage('replica', change, after, link.limits);
  if (text.length > roomIn(link, name)) throw tooLarge(text.length + WRAPPING, link.limits);
  return text;
}

export function applyChange(state: unknown, { patch }: Change): unknown {
  return patch ? apply(state, patch) : state;
}

/**
 * Applies a change to a state other than the one that it was made on. That is safe if undoing it
 * gives that state back, since the writer then saw what is there now.
 *
 * @throws CommError if another writer has changed one of its paths.
 */
export function applyIfUnchanged(state: unknown, change: Change): unknown {
  try {
    const next = applyChange(state, change);
    const undone = applyChange(next, { patch: change.undo });
    // To `diff`, a copy of bytes or of a class instance is another value; its text is the same.
    const [there, back] = [diff(undone, state, false), diff(state, undone, false)];
    if (encode(there, Infinity) === encode(back, Infinity)) return next;
  } catch {
    // The state has another shape by now.
  }
  throw new CommError('WRITE_LOST', 'another writer changed the same path first');
}
