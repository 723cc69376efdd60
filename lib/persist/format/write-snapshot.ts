/** Makes the text of the JSON file. A slice that has not changed is not encoded again. */
import { indentedMembers, prettyMember, type Steps } from '../../codec/pretty-print.js';
import { dropUnserializable } from '../../codec/replace-unserializable.js';
import { FOLDED_TAG } from '../../codec/tags.js';
import { UNDO_FOLDING } from '../../patch/undo-steps.js';
import { join, LIMITS, PURGED, split, WHOLE, type Document, type Slices } from './document.js';
import { ENCRYPTED } from './placeholders.js';

/**
 * Each format is the one before it, with values that earlier releases cannot read. They refuse such a
 * file, so a file has the lowest format that fits. Format 2 adds secrets, and 3 adds folded undo histories.
 */
export const NEWEST_FORMAT = 3;

export interface EncodedSlice {
  value: unknown;
  chunks: Buffer[];
  format: number;
}

export interface EncodedSnapshot {
  chunks: Buffer[];
  /** What the text holds. That differs from what was asked for if a slice was not serializable. */
  document: Document;
}

export interface SnapshotSpec {
  version: number;
  /** The slices of the last snapshot. Encoding brings this up to date. */
  cache: Slices<EncodedSlice>;
  /** Gives the slices to save in place of one that is not serializable: none, or its older value. */
  onUnserializable(key: string, thrown: unknown): unknown[];
  /** Whether the state is made of slices. If not, a purged file needs format 2. */
  hasSlices?: boolean;
}

const formatOf = (chunk: Buffer): number =>
  chunk.includes(`"${FOLDED_TAG}",`) ? 3 : chunk.includes(`"${ENCRYPTED}",`) ? 2 : 1;

/** The text of a slice, from the JSON that it was parsed to. */
export function storedSlice(key: string, json: unknown): Omit<EncodedSlice, 'value'> {
  const chunk = Buffer.from(indentedMembers(() => ({ [key]: json }), 2));
  return { chunks: [chunk], format: formatOf(chunk) };
}

function* encodeSlice(key: string, value: unknown, { cache }: SnapshotSpec): Steps<EncodedSlice> {
  const cached = cache.get(key);
  if (cached && Object.is(cached.value, value)) return cached;
  const [name, level] = key === WHOLE ? ['state', 1] : [key, 2];
  const slice = {
    value,
    chunks: yield* prettyMember(name, value, level, { ...LIMITS, folding: UNDO_FOLDING }),
    format: 1,
  };
  for (const chunk of slice.chunks)
    yield void (slice.format = Math.max(slice.format, formatOf(chunk)));
  cache.set(key, slice);
  return slice;
}

/**
 * The older value can have become unserializable too, if the app has changed it in place. Only the parts
 * at fault are then left out, so that the slice keeps the rest and the other slices are still saved.
 */
function* encodeOlderSlice(key: string, older: unknown, spec: SnapshotSpec): Steps<EncodedSlice> {
  try {
    return yield* encodeSlice(key, older, spec);
  } catch {
    return yield* encodeSlice(key, dropUnserializable(older, LIMITS.depth), spec);
  }
}

export function* encodeSnapshot(document: Document, spec: SnapshotSpec): Steps<EncodedSnapshot> {
  const slices: Slices<EncodedSlice> = new Map();
  for (const [key, value] of split(document.state)) {
    try {
      slices.set(key, yield* encodeSlice(key, value, spec));
    } catch (thrown) {
      for (const older of spec.onUnserializable(key, thrown)) {
        slices.set(key, yield* encodeOlderSlice(key, older, spec));
      }
    }
  }
  for (const key of spec.cache.keys()) if (!slices.has(key)) spec.cache.delete(key);

  const { removed } = document;
  const format = [...slices.values()].reduce(
    (max, each) => Math.max(max, each.format),
    document === PURGED && !spec.hasSlices ? 2 : 1,
  );
  const head = [
    '{',
    `\n  "format": ${format},`,
    `\n  "version": ${spec.version},`,
    removed.length > 0 ? `\n  "removed": ${JSON.stringify(removed)},` : '',
  ].join('');
  const [open, close] = slices.has(WHOLE) ? ['', ''] : ['\n  "state": {', '\n  }'];
  const comma = Buffer.from(',');
  const body = [...slices.values()].flatMap(({ chunks }) => [comma, ...chunks]).slice(1);
  const state = join(new Map([...slices].map(([key, { value }]) => [key, value])));
  return {
    chunks: [Buffer.from(head + open), ...body, Buffer.from(`${close}\n}\n`)],
    document: { state, removed },
  };
}
