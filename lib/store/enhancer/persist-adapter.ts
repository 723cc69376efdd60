/** What `persist` needs of a store. Each kind of store has it under this key. */
import type { CommErrorPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { STATE_RESTORED } from '../slice/action-types.js';

export const PERSIST_ADAPTER = Symbol.for('electron-redux-comm/savable');

export type Edit = (state: unknown) => unknown;

export interface PersistAdapter {
  isMain: boolean;
  report(error: CommErrorPayload): void;
  restore(edit: Edit): void;
  /** Present if the keys of the state may come and go with their reducers. */
  slices?: {
    /** The library's own, which is never saved. */
    ownKey: string;
    /** What the reducer makes of a state when nothing happens. */
    probe(state: unknown): unknown;
    /** Each gives the state to start from, when an action has led to new keys. One for each file. */
    adopters: Set<Adopt>;
  };
}

export type Adopt = (before: unknown, after: unknown) => unknown;

/** RTK's check of serializable values skips `meta.arg`. */
export const restoring = (edit: Edit): WireAction => ({
  type: STATE_RESTORED,
  meta: { arg: edit },
});

/** The state that a reducer is to run on. An edit may be made twice. */
export const withRestored = (state: unknown, action: { type: string; meta?: unknown }): unknown =>
  action.type === STATE_RESTORED ? (action.meta as { arg: Edit }).arg(state) : state;
