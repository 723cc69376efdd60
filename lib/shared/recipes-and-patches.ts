/** A write to a shared store: as its recipe, and as it travels. */
import { isDraftable, nothing, produce } from 'immer';
import { CommError } from '../errors.js';
import type { Leaf } from '../filter/filter-type.js';
import { expansionLimits, tooLarge, writeStateMessage } from '../link/message-encoding.js';
import type { Link } from '../link/types.js';
import { apply } from '../patch/apply.js';
import { diff } from '../patch/diff.js';
import { forWire, lengthOf } from '../patch/compact-for-sending.js';
import type { Patch } from '../patch/format.js';
import { footingOf, hasFooting } from './precondition-hash.js';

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
  /** Whether this process's listeners have had it, which they have if it changed the state here. */
  wasHeard?: boolean;
}

/** With no `patch` it changes nothing. */
export interface Change {
  patch?: Patch;
  /** A hash of what the writer saw where it wrote. */
  footing?: number;
  /** The same change without references, which asks less of a state that it was not made on. */
  spare?: Pick<Change, 'patch' | 'footing'>;
  description?: string;
  /** Its first run changed nothing, so its writer too has yet to hear the description. */
  isUnheard?: true;
  /** Its recipe failed, and its writer has reported that. */
  isVoid?: true;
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
  settled(): Promise<void>;
  close(): void;
}

/** Called for each change of the state, and for each described write of another process. */
export type OnChange<State> = (state: State, description: string | undefined) => void;

/** A change has a `spare` only if that is shorter than this. */
const SHORT = 2048;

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

/** The change by which a write leads from one state to another. */
export function changeBetween<State>(before: State, after: State, write: Write<State>): Change {
  const { description, wasHeard } = write;
  const plain = diff(before, after);
  const patch = plain && forWire({ patch: plain, before, after });
  const change: Change = {};
  if (patch) {
    change.patch = patch;
    change.footing = footingOf(before, patch);
    if (patch !== plain && lengthOf(plain, SHORT) < SHORT) {
      change.spare = { patch: plain, footing: footingOf(before, plain) };
    }
  }
  if (description !== undefined && (patch || wasHeard)) {
    change.description = description;
    if (wasHeard === false) change.isUnheard = true;
  }
  return change;
}

/** @throws CommError with the path of a part of `after` that cannot travel. */
export function encodeChange(link: Link, name: string, change: Change, after: unknown): string {
  const text = writeStateMessage('replica', change, after, link.limits);
  if (text.length > roomIn(link, name)) throw tooLarge(text.length + WRAPPING, link.limits);
  return text;
}

export function applyChange(state: unknown, { patch }: Change, link: Link): unknown {
  return patch ? apply(state, patch, expansionLimits(link.limits)) : state;
}

/**
 * Applies a change to a state other than the one that it was made on. That is safe if it edits the
 * same rows, and the writer saw the values that are there now.
 *
 * @throws CommError if another writer has changed one of its paths.
 */
export function applyIfUnchanged(state: unknown, change: Change, link: Link): unknown {
  const { patch, footing = 0 } = change.spare ?? change;
  if (change.isVoid) return state;
  if (!patch) {
    throw new CommError('WRITE_LOST', 'it changed nothing, but was made on an older state');
  }
  try {
    const next = applyChange(state, { patch }, link);
    if (hasFooting(state, patch, footing)) return next;
  } catch {
    // The state has another shape by now.
  }
  throw new CommError(
    'WRITE_LOST',
    'another writer changed the same path, or moved its row, first',
  );
}
