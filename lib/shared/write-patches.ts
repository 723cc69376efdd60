/** Turns a write to a shared store into the patch that main gets, and applies such a patch. */
import type { Expansion } from '../codec/shared-references.js';
import { CommError } from '../errors.js';
import { maxSentBytes, tooLarge } from '../link/message-encoding.js';
import { compactPatch, writeStateMessage } from '../link/state-encoding.js';
import type { Link } from '../link/types.js';
import { apply } from '../patch/apply.js';
import { diff } from '../patch/diff.js';
import { minEncodedLength } from '../patch/compact-for-sending.js';
import type { Patch } from '../patch/format.js';
import type { PlainObject } from '../values/container-kinds.js';
import { read } from '../values/maps.js';
import { preconditionHash, meetsPrecondition } from './precondition-hash.js';

export interface Write<State> {
  /** Runs the write's recipe, and returns the new state. */
  run(state: State): State;
  description: string | undefined;
  /** True if the first run changed the state, and so this process's listeners were called. */
  hasNotifiedListeners?: boolean;
}

/** What main gets of a write. Without a `patch`, the write changed nothing. */
export interface Change {
  patch?: Patch;
  /** See `precondition-hash.ts`. */
  precondition?: number;
  /** The same change as a patch that copies no existing value, and so has a weaker precondition. */
  fallback?: Pick<Change, 'patch' | 'precondition'>;
  description?: string;
  /** The first run changed nothing, so the writer's own listeners have not had the description. */
  mustNotifyWriter?: true;
  /** The recipe threw in a rebase, and the writer has reported that. */
  isVoid?: true;
  /** The revision of main's state that the write was made on. Left out if other writes were pending. */
  base?: number;
  /** Consecutive writes with the same `chain` were each made on the result of the write before. */
  chain?: number;
}

/** Saved traces fix the names that these fields have in a message. */
const WIRE_NAMES: Partial<Record<string, string>> = {
  precondition: 'footing',
  fallback: 'spare',
  mustNotifyWriter: 'isUnheard',
  chain: 'line',
};

function toWire(change: Change): PlainObject {
  const wire: PlainObject = {};
  for (const [field, value] of Object.entries(change)) {
    wire[WIRE_NAMES[field] ?? field] = field === 'fallback' ? toWire(value as Change) : value;
  }
  return wire;
}

/** Reads the `change` of a write that has arrived. Its fields have not been validated. */
export function readChange(wire: unknown): Change {
  const { patch, description, isVoid, base, footing, spare, isUnheard, line } = (wire ??
    {}) as PlainObject;
  const fallback = spare && { patch: read(spare, 'patch'), precondition: read(spare, 'footing') };
  const renamed = { precondition: footing, fallback, mustNotifyWriter: isUnheard, chain: line };
  return { patch, description, isVoid, base, ...renamed } as Change;
}

/** One process's side of a shared store. */
export interface Side<State> {
  getState(): State;
  /** Throws, and changes nothing, if the recipe throws or its result is not serializable. */
  write(write: Write<State>): void;
  settled(): Promise<void>;
  close(): void;
}

/** Called for each change of the state, and for each described write of another process. */
export type OnChange<State> = (state: State, description: string | undefined) => void;

/** A longer `fallback` patch is not worth sending. */
const MAX_FALLBACK_LENGTH = 2048;

/** What a message needs besides its changes and the store's name. */
const MESSAGE_OVERHEAD = 128;

/** How much of a message about this store its changes may fill. */
export const maxChangeBytes = (link: Link, name: string): number =>
  maxSentBytes(link.limits) - JSON.stringify(name).length - MESSAGE_OVERHEAD;

/** Describes, for main, how a write changed `before` into `after`. */
export function changeBetween<State>(
  link: Link,
  before: State,
  after: State,
  write: Write<State>,
): Change {
  const { description, hasNotifiedListeners } = write;
  const plain = diff(before, after);
  const patch = plain && compactPatch({ patch: plain, before, after }, link.limits);
  const change: Change = {};
  if (patch) {
    change.patch = patch;
    change.precondition = preconditionHash(before, patch);
    if (patch !== plain && minEncodedLength(plain, MAX_FALLBACK_LENGTH) < MAX_FALLBACK_LENGTH) {
      change.fallback = { patch: plain, precondition: preconditionHash(before, plain) };
    }
  }
  if (description !== undefined && (patch || hasNotifiedListeners)) {
    change.description = description;
    if (hasNotifiedListeners === false) change.mustNotifyWriter = true;
  }
  return change;
}

/** @throws CommError with the path of a part of `after` that is not serializable. */
export function encodeChange(link: Link, name: string, change: Change, after: unknown): string {
  const text = writeStateMessage('replica', toWire(change), after, link.limits);
  if (text.length > maxChangeBytes(link, name))
    throw tooLarge(text.length + MESSAGE_OVERHEAD, maxSentBytes(link.limits));
  return text;
}

export function applyChange(state: unknown, { patch }: Change, limits: Expansion): unknown {
  return patch ? apply(state, patch, limits) : state;
}

/**
 * Applies a change to a newer state than it was made on. That is safe if the patch still edits the
 * same rows, and the writer saw the values that are there now.
 *
 * @throws CommError if another writer has changed one of its paths.
 */
export function applyIfUnchanged(state: unknown, change: Change, limits: Expansion): unknown {
  const { patch, precondition = 0 } = change.fallback ?? change;
  if (change.isVoid) return state;
  if (!patch) {
    throw new CommError('WRITE_LOST', 'it changed nothing, but was made on an older state');
  }
  try {
    const next = applyChange(state, { patch }, limits);
    if (meetsPrecondition(state, patch, precondition)) return next;
  } catch {
    // The patch does not fit the state any more.
  }
  throw new CommError(
    'WRITE_LOST',
    'another writer changed the same path, or moved its row, first',
  );
}
