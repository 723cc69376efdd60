/**
 * The names of the files that lie beside the snapshot.
 * docs/reference/saved-state.md describes each.
 */
import { randomBytes } from 'node:crypto';

const unique = (): string => randomBytes(8).toString('hex');

export const backupOf = (path: string): string => `${path}.bak`;
export const journalOf = (path: string): string => `${path}.journal`;
export const lockOf = (path: string): string => `${path}.lock`;

/** The journal of a new snapshot has this name until that snapshot is in place. */
export const nextJournalOf = (path: string): string => `${path}.journal-${unique()}`;
export const NEXT_JOURNAL = /^\.journal-[\da-f]{16}$/;

export const temporaryNameFor = (path: string): string => `${path}.tmp-${unique()}`;

/** Where `rename` is refused, a file's new contents wait under this name while it is overwritten. */
export const incomingOf = (path: string): string => `${path}${INCOMING_SUFFIX}`;
export const INCOMING_SUFFIX = '.incoming';

/** Why a copy of a file was kept. The label is the copy's suffix. */
export type CopyLabel =
  | 'commented'
  | 'damaged'
  | 'edited'
  | 'imported'
  | 'unapplied'
  | 'dropped'
  | `dropped-${string}`
  | 'undecrypted'
  | `undecrypted-${string}`
  | `v${number}`;

const COPY_SUFFIX = String.raw`\.(commented|damaged|edited|imported|unapplied|dropped|undecrypted|v\d+)(-[\da-f]+)?`;
export const COPY = new RegExp(`^${COPY_SUFFIX}$`);

/** Temporary files, and the `claim` files that an earlier release used as its lock. */
export const LEFTOVER = new RegExp(
  String.raw`^((\.bak|\.journal|${COPY_SUFFIX})?\.tmp-[\da-f]{16}|\.claim-\d+-\w+)$`,
);

export const INCOMING = new RegExp(String.raw`^(\.bak|\.journal|${COPY_SUFFIX})?\.incoming$`);
