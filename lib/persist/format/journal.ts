/**
 * The journal, in format 1. Its first line names the snapshot that it extends. Each further line is a
 * record: a checksum, a space, and a patch to the document. See docs/reference/saved-state.md.
 */
import { revive } from '../../codec/decode.js';
import { stateToJson } from '../../codec/encode.js';
import { parse, stringify } from '../../codec/json-with-binary.js';
import { isStepList } from '../../libraries/redux-undo.js';
import { diff } from '../../patch/diff.js';
import { compactForSending, minEncodedLength } from '../../patch/compact-for-sending.js';
import { FILL, FROM, REPLACE, type Patch } from '../../patch/format.js';
import { countCopiedItems, createReplayer } from '../../patch/apply-in-place.js';
import { spliceBetween } from '../../patch/splice-text-and-bytes.js';
import { forEachChildDifference, type Difference } from '../../patch/walk.js';
import { isPlainObject } from '../../values/container-kinds.js';
import { estimateSize } from '../../values/estimate-size.js';
import { crc32 } from './crc32.js';
import { LIMITS, type Document } from './document.js';
import { isVersion, type DecodeHooks, type Snapshot } from './read-snapshot.js';

const FORMAT = 1;
const CHECKSUM_LENGTH = 8;
const NEWLINE = 0x0a;

/** Replaying a byte of the journal takes about as long as copying this many items of an array. */
const ITEMS_PER_BYTE = 16;

export interface JournalRecord {
  json: string;
  /** The work of replaying the record, in bytes of ordinary records. */
  cost: number;
}

/** Where the next record goes. */
export interface JournalEnd {
  size: number;
  /** Each checksum covers the one before it, so a line that is missing or moved is noticed. */
  checksum: number;
  cost: number;
}

export const findChange = (before: Document, after: Document): Difference | undefined => {
  const patch = diff(before, after);
  return patch && { patch, before, after };
};

/** A quick estimate of whether a change brings in more than `maxBytes` bytes of new values. */
function isLargerThan(change: Difference, maxBytes: number): boolean {
  const [oldValues, newValues] = [new Set<unknown>(), new Set<unknown>()];
  function collect(step: Difference): void {
    oldValues.add(step.before);
    // An edited text or binary value is saved as a splice. That of a text is usually short.
    if (step.patch[0] === REPLACE && typeof step.before !== 'string')
      newValues.add(spliceBetween(step.before, step.after) ?? step.after);
    // The new steps of an undo history are saved as edits of its present state.
    forEachChildDifference(step, (child) => {
      if (!isStepList(step.before, child.from, child.before)) collect(child);
    });
  }
  collect(change);
  return estimateSize([...newValues], maxBytes, (part) => oldValues.has(part)) > maxBytes;
}

/**
 * Returns `undefined` if the record would be longer than about `maxBytes`.
 *
 * @throws CommError if the change holds a value that is not serializable.
 */
export function recordOf(change: Difference, maxBytes: number): JournalRecord | undefined {
  if (isLargerThan(change, maxBytes)) return undefined;
  const patch = compactForSending(change);
  if (minEncodedLength(patch, maxBytes, new Set()) >= maxBytes) return undefined;
  const json = stringify(() => stateToJson(patch, LIMITS));
  return { json, cost: json.length + countCopiedItems(change, patch) / ITEMS_PER_BYTE };
}

/** The bytes of a new journal with these records, and its end. */
export function startJournal(snapshotHash: string, records: JournalRecord[]): [Buffer, JournalEnd] {
  const header = `${JSON.stringify({ format: FORMAT, snapshot: snapshotHash })}\n`;
  const [lines, end] = extendJournal({ size: header.length, checksum: 0, cost: 0 }, records);
  return [Buffer.concat([Buffer.from(header), lines]), end];
}

/** The bytes to append for these records, and the new end. */
export function extendJournal(end: JournalEnd, records: JournalRecord[]): [Buffer, JournalEnd] {
  let { checksum, cost } = end;
  const lines = records.map((record) => {
    checksum = crc32(Buffer.from(record.json), checksum);
    cost += record.cost + CHECKSUM_LENGTH + 2;
    return `${checksum.toString(16).padStart(CHECKSUM_LENGTH, '0')} ${record.json}\n`;
  });
  const bytes = Buffer.from(lines.join(''));
  return [bytes, { size: end.size + bytes.length, checksum, cost }];
}

export interface Journal {
  bytes: Buffer;
  /** `undefined` if the first line is damaged. */
  snapshotHash: string | undefined;
  /** Whether anything but an incomplete record follows a sound first line. */
  hasContents: boolean;
}

/** @throws if the format is a newer one. */
export function readJournal(bytes: Buffer): Journal {
  const headerEnd = bytes.indexOf('\n');
  let header: unknown;
  try {
    header = JSON.parse(bytes.toString('utf8', 0, headerEnd));
  } catch {
    // It is damaged.
  }
  const { format, snapshot } = isPlainObject(header) ? header : { format: 0, snapshot: 0 };
  if (isVersion(format) && format > FORMAT) {
    throw new Error(`its journal's format, ${format}, is of a newer electron-redux-comm`);
  }
  return format === FORMAT && typeof snapshot === 'string'
    ? { bytes, snapshotHash: snapshot, hasContents: bytes.includes('\n', headerEnd + 1) }
    : { bytes, snapshotHash: undefined, hasContents: bytes.length > 0 };
}

export interface Replayed extends Snapshot {
  /** The number of the line at which the replay had to stop, if that is a complete line. */
  damagedLine?: number;
}

/** Matches the text of each patch that has a `FROM` or `FILL` node, and of a few others. */
const REFERENCE = new RegExp(String.raw`\[[${FROM}${FILL}],`);

/**
 * Applies the records in turn, up to the first that is incomplete or damaged.
 *
 * @param readStart decodes the snapshot afresh, since replaying changes the decoded state.
 */
export function replayJournal(
  bytes: Buffer,
  readStart: (onRepeat: DecodeHooks['onRepeat']) => Snapshot,
  standIn: DecodeHooks['standIn'],
  stopLine = Infinity,
): Replayed {
  const { apply, protect } = createReplayer();
  const context = { maxValues: LIMITS.values, standIn, onRepeat: protect };
  const decode = (json: string): unknown =>
    json.includes('~"')
      ? parse(json, (tags) => revive(tags, LIMITS.depth + 2, context))
      : JSON.parse(json);

  const start = readStart(protect);
  // An unlisted slice keeps its stored text while its value is the same object, so the replay must
  // not change that object in place.
  for (const { value } of start.unlisted.values()) protect(value);
  let { document } = start;
  let checksum = 0;
  for (let line = 2, at = bytes.indexOf(NEWLINE) + 1; ; line++) {
    const lineEnd = bytes.indexOf(NEWLINE, at);
    if (lineEnd < 0) return { ...start, document };
    const record = bytes.subarray(at + CHECKSUM_LENGTH + 1, lineEnd);
    checksum = crc32(record, checksum);
    const stated = parseInt(bytes.toString('latin1', at, at + CHECKSUM_LENGTH), 16);
    if (checksum !== stated || line === stopLine) return { ...start, document, damagedLine: line };
    try {
      const json = record.toString();
      document = apply(document, decode(json) as Patch, REFERENCE.test(json)) as Document;
    } catch {
      // The patch may be half applied, which would be a state that the app never had.
      return replayJournal(bytes, readStart, standIn, line);
    }
    at = lineEnd + 1;
  }
}
