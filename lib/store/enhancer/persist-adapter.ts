/** What `persist` needs of a store. A Redux store, a state machine and a shared store each provide it. */
import type { CommErrorPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { STATE_RESTORED } from '../slice/action-types.js';

export const PERSIST_ADAPTER = Symbol.for('electron-redux-comm/savable');

export type Edit = (state: unknown) => unknown;

export interface PersistAdapter {
  isMain: boolean;
  /** The state before any action. A window cannot save, and need not keep it. */
  stateAtCreation: unknown;
  report(error: CommErrorPayload): void;
  restore(edit: Edit): void;
  /** The paths of `sync.local`. */
  localPaths?: readonly (readonly string[])[];
  /** Present if the keys of the state may come and go with their reducers. */
  slices?: {
    /** The key of the library's own slice, which is never saved. */
    ownKey: string;
    /** Runs the reducer on a state with a neutral action, to see what it drops and what it adds. */
    probe(state: unknown): unknown;
    /** Dispatches an action through all the middleware. */
    dispatch(action: WireAction): void;
    /** `persist` adds one for each file. */
    sliceSeeders: Set<SeedSavedSlices>;
  };
}

/** When an action has added slices: returns `before`, with the saved values of those slices. */
export type SeedSavedSlices = (before: unknown, after: unknown) => unknown;

/** The function goes in `meta.arg`, which Redux Toolkit's serializability check skips. */
export const restoring = (edit: Edit): WireAction => ({
  type: STATE_RESTORED,
  meta: { arg: edit },
});

/** Applies the edit of a `restoring` action. The edit must be pure, because it may run twice. */
export const withRestored = (state: unknown, action: { type: string; meta?: unknown }): unknown =>
  action.type === STATE_RESTORED ? (action.meta as { arg: Edit }).arg(state) : state;
