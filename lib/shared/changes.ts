/** A write to a shared store: as its recipe, and as it travels. */
import { enableMapSet, produce, type Draft } from 'immer';
import { CommError } from '../errors.js';
import { writeStateMessage } from '../link/bodies.js';
import type { Link } from '../link/types.js';
import { apply } from '../patch/apply.js';
import { diff } from '../patch/diff.js';
import type { Patch } from '../patch/format.js';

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

export function runRecipe<State>(state: State, { recipe }: Write<State>): State {
  enableMapSet();
  return produce(state, recipe as (draft: Draft<State>) => void);
}

/** @throws CommError with the path of a part of `after` that cannot travel. */
export function encodeChange(
  link: Link,
  before: unknown,
  after: unknown,
  description?: string,
): string {
  const change: Change = {};
  const patch = diff(before, after);
  const undo = patch && diff(after, before, false);
  if (patch) change.patch = patch;
  if (undo) change.undo = undo;
  if (patch && description !== undefined) change.description = description;
  return writeStateMessage('replica', change, after, link.limits);
}

/**
 * Applies a change to a state other than the one that it was made on. That is safe if undoing it
 * gives that state back, since the writer then saw what is there now.
 *
 * @throws CommError if another writer has changed one of its paths.
 */
export function applyIfUnchanged(state: unknown, { patch, undo }: Change): unknown {
  if (!patch) return state;
  try {
    const next = apply(state, patch);
    if (!diff(undo ? apply(next, undo) : next, state, false)) return next;
  } catch {
    // The state has another shape by now.
  }
  throw new CommError('WRITE_LOST', 'another writer changed the same path first');
}
