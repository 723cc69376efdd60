/** Makes the text of the JSON file. A slice that has not changed is not encoded again. */
import { indentedMembers, prettyMember, type Steps } from '../../codec/pretty-print.js';
import { join, LIMITS, split, WHOLE, type Document, type Slices } from './document.js';
import { ENCRYPTED } from './placeholders.js';

/** Format 2 is format 1 with values that earlier releases cannot read. They refuse such a file. */
export const NEWEST_FORMAT = 2;

export interface EncodedSlice {
  value: unknown;
  chunks: Buffer[];
  hasSecrets: boolean;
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
  /** Whether earlier releases would misread the document, even without secrets. */
  needsNewestFormat?: boolean;
}

const holdsSecret = (chunk: Buffer): boolean => chunk.includes(`"${ENCRYPTED}",`);

/** The text of a slice, from the JSON that it was parsed to. */
export function storedSlice(key: string, json: unknown): Omit<EncodedSlice, 'value'> {
  const chunk = Buffer.from(indentedMembers(() => ({ [key]: json }), 2));
  return { chunks: [chunk], hasSecrets: holdsSecret(chunk) };
}

function* encodeSlice(key: string, value: unknown, { cache }: SnapshotSpec): Steps<EncodedSlice> {
  const cached = cache.get(key);
  if (cached && Object.is(cached.value, value)) return cached;
  const [name, level] = key === WHOLE ? ['state', 1] : [key, 2];
  const slice = {
    value,
    chunks: yield* prettyMember(name, value, level, LIMITS),
    hasSecrets: false,
  };
  for (const chunk of slice.chunks) yield void (slice.hasSecrets ||= holdsSecret(chunk));
  cache.set(key, slice);
  return slice;
}

export function* encodeSnapshot(document: Document, spec: SnapshotSpec): Steps<EncodedSnapshot> {
  const slices: Slices<EncodedSlice> = new Map();
  for (const [key, value] of split(document.state)) {
    try {
      slices.set(key, yield* encodeSlice(key, value, spec));
    } catch (thrown) {
      for (const older of spec.onUnserializable(key, thrown)) {
        slices.set(key, yield* encodeSlice(key, older, spec));
      }
    }
  }
  for (const key of spec.cache.keys()) if (!slices.has(key)) spec.cache.delete(key);

  const { removed } = document;
  const isNewest = spec.needsNewestFormat || [...slices.values()].some((each) => each.hasSecrets);
  const head = [
    '{',
    `\n  "format": ${isNewest ? NEWEST_FORMAT : 1},`,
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
