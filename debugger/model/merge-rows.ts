/**
 * Merges entries into one timeline row: a message with many targets, or the snapshots of one
 * reload.
 */
import type { Entry, Parcel } from './entries';

/** Snapshots from or to one window are merged if they follow each other within this time. */
const SNAPSHOT_MERGE_MS = 300;

/**
 * Returns a function to call with each message's entry, in order. `index` is the message's position
 * in its parcel. The function sets `mergedEntries`.
 */
export function createRowMerger(): (entry: Entry, parcel: Parcel, index: number) => void {
  let last = { serial: undefined as number | undefined, firsts: [] as Entry[] };
  let lastSnapshot: Entry | undefined;

  function merge(first: Entry, entry: Entry): void {
    entry.mergedEntries = first.mergedEntries ??= [first];
    entry.mergedEntries.push(entry);
  }

  function mergeSnapshot(entry: Entry): void {
    const members = lastSnapshot ? (lastSnapshot.mergedEntries ?? [lastSnapshot]) : [];
    const extendsRow = (same: 'from' | 'to', other: 'from' | 'to'): boolean =>
      members.every((each) => each[same] === entry[same]) &&
      members.some((each) => each[other] !== entry[other]);
    const isNear = !!lastSnapshot && entry.steady - lastSnapshot.steady < SNAPSHOT_MERGE_MS;
    if (isNear && (extendsRow('from', 'to') || extendsRow('to', 'from')))
      merge(lastSnapshot!, entry);
    lastSnapshot = entry;
  }

  return (entry, { serial, outcome }, index) => {
    if (entry.kind === 'snapshot' && !entry.problem) return mergeSnapshot(entry);
    if (serial === undefined || outcome !== 'sent' || entry.isFollowUp) return;
    if (serial !== last.serial) last = { serial, firsts: [] };
    const first = last.firsts[index];
    if (first && first.to !== entry.to) merge(first, entry);
    else last.firsts[index] = entry;
  };
}
