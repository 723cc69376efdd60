/** Gives one row to a message with many targets, and to the snapshots of one reload. */
import type { Entry, Parcel } from './entries';

/** Snapshots that one window sends or gets count as one event if they are this close. */
const TOGETHER_MS = 300;

/** Returns what takes each message, with its place in its parcel. */
export function createFolder(): (entry: Entry, parcel: Parcel, index: number) => void {
  let last = { serial: undefined as number | undefined, firsts: [] as Entry[] };
  let lastSnapshot: Entry | undefined;

  function join(first: Entry, entry: Entry): void {
    entry.fold = first.fold ??= [first];
    entry.fold.push(entry);
  }

  function foldSnapshot(entry: Entry): void {
    const members = lastSnapshot ? (lastSnapshot.fold ?? [lastSnapshot]) : [];
    const isWith = (same: 'from' | 'to', other: 'from' | 'to'): boolean =>
      members.every((each) => each[same] === entry[same]) &&
      members.some((each) => each[other] !== entry[other]);
    const isNear = !!lastSnapshot && entry.steady - lastSnapshot.steady < TOGETHER_MS;
    if (isNear && (isWith('from', 'to') || isWith('to', 'from'))) join(lastSnapshot!, entry);
    lastSnapshot = entry;
  }

  return (entry, { serial, outcome }, index) => {
    if (entry.kind === 'snapshot' && !entry.problem) return foldSnapshot(entry);
    if (serial === undefined || outcome !== 'sent' || entry.isSequel) return;
    if (serial !== last.serial) last = { serial, firsts: [] };
    const first = last.firsts[index];
    if (first && first.to !== entry.to) join(first, entry);
    else last.firsts[index] = entry;
  };
}
