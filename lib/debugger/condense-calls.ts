/**
 * Keeps streams and large bytes from filling the recording. Of a stream's items only the totals are
 * recorded, and a large binary value is recorded as a note of its size.
 */
import { replaceReferences, sizeOfBlocks } from '../codec/blocks.js';
import { inlineBlocks } from '../codec/json-with-binary.js';
import { headOf, joinMessages, splitMessages } from '../link/frames.js';
import type { RouterEvent } from '../router/types.js';

type ParcelEvent = Extract<RouterEvent, { kind: 'parcel' }>;

export interface CallCondenser {
  add(event: RouterEvent): void;
  /** Records the totals that have been collected for at least this long. */
  flush(minAgeMs?: number): void;
}

/** The items of one stream that have not been recorded yet, as one message without its values. */
interface Tally {
  event: Pick<ParcelEvent, 'kind' | 'outcome' | 'topic' | 'from' | 'to'>;
  message: { kind: 'items'; id: unknown; method: unknown; count: number; size: number };
  since: number;
}

const MAX_RECORDED_BYTES = 64 * 1024;

/** A page can make up any number of streams. */
const MAX_TALLIES = 1000;

function withoutBlocks({ body, blocks }: ParcelEvent): string {
  if (!blocks) return body;
  if (sizeOfBlocks(blocks) <= MAX_RECORDED_BYTES) return inlineBlocks(body, blocks);
  return replaceReferences(
    body,
    (className, { length }) =>
      `"(${className} of ${length.toLocaleString('en')} bytes, not recorded)"`,
  );
}

export function createCallCondenser(record: (event: RouterEvent) => void): CallCondenser {
  const tallies = new Map<string, Tally>();

  function recordTally(key: string): void {
    const tally = tallies.get(key);
    if (tallies.delete(key)) record({ ...tally!.event, body: JSON.stringify([tally!.message]) });
  }

  function flush(minAgeMs = 0): void {
    for (const [key, { since }] of tallies)
      if (performance.now() - since >= minAgeMs) recordTally(key);
  }

  /** Returns whether the message is to be recorded as it is. */
  function take({ kind: eventKind, outcome, topic, from, to }: ParcelEvent, text: string): boolean {
    const { kind, id, method, count, size } = headOf(text);
    if (kind === 'more') return false;
    const key = JSON.stringify(kind === 'cancel' ? [to, from, id] : [from, to, id]);
    if (kind === 'items' && outcome !== 'sent') return false;
    if (kind !== 'items') {
      // The totals go ahead of whatever ends their stream.
      if (kind === 'end' || kind === 'failure' || kind === 'cancel') recordTally(key);
      return true;
    }
    if (!tallies.has(key)) {
      if (tallies.size >= MAX_TALLIES) flush();
      const message = { kind, id, method, count: 0, size: 0 } as const;
      tallies.set(key, {
        event: { kind: eventKind, outcome, topic, from, to },
        message,
        since: performance.now(),
      });
    }
    const { message } = tallies.get(key)!;
    message.count += Number(count) || 0;
    message.size += Number(size) || 0;
    return false;
  }

  return {
    add(event) {
      if (event.kind === 'left') flush();
      if (event.kind !== 'parcel') return record(event);
      const { blocks: _blocks, ...rest } = event;
      const isAboutStreams =
        event.topic === 'call' && (tallies.size > 0 || /"kind":"(items|more)"/.test(event.body));
      if (!isAboutStreams) return record({ ...rest, body: withoutBlocks(event) });
      const messages = splitMessages(event.body);
      // Each message keeps its position in the parcel, by which the actions that it caused refer to it.
      messages.forEach((text, offset) => {
        if (!take(event, text)) return;
        record({
          ...rest,
          ...(offset > 0 && { offset }),
          body: withoutBlocks({ ...event, body: joinMessages([text]) }),
        });
      });
    },
    flush,
  };
}
