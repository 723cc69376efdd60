/**
 * The types of the timeline's entries and of recorded states, and the functions that make an entry
 * from a message or an event.
 */
import type { Timestamp, RecordedEvent } from '../../lib/debugger/protocol';
import type { CommErrorPayload } from '../../lib/errors';
import type { Topic } from '../../lib/link/protocol';
import { ignoreUnknownKind } from '../../lib/link/unknown-kind';
import type { ChangedPath } from '../../lib/patch/walk';
import { changesOf } from './patch-changes';
import { decodeAny } from './decode-with-placeholders';
import { describe, type Description, type RowKind } from './describe-messages';
import { shorten } from './format';
import { preview, takeFirst } from './value-display';
import { describeReauthorization } from './window-access';

/**
 * One message, step, join, leave or error. A message is stored as text, and decoded again only when
 * the user selects it.
 */
export interface Entry extends Timestamp {
  /** Increases by one with each entry, so ids give the order of entries. */
  id: number;
  kind: RowKind;
  from: string;
  /** Joins, leaves and errors have none. */
  to?: string;
  topic?: Topic;
  title: string;
  summary: string;
  text: string;
  /** Greater than the length of `text` if the message was too large to record. */
  size: number;
  problem?: Problem;
  /** The same object on a call's entry and on its answers. It is mutated when the call ends. */
  call?: Call;
  /** Internal to the library. Hidden unless the user asks for bookkeeping, or it has a problem. */
  isBookkeeping?: boolean;
  /** Set on a window's write to a shared store. */
  isWrite?: boolean;
  /** Set on any write to synced slices or a shared store, and on main's refusal of that write. */
  seq?: number;
  /**
   * What happened to this Global Action later: for example, it was held and then delivered. The
   * later event also has an entry of its own.
   */
  laterOutcome?: LaterOutcome;
  /** Set on the entry that gives an earlier entry its `laterOutcome`. */
  isFollowUp?: boolean;
  /** All entries that are shown in the same row, including this one. See `merge-rows.ts`. */
  mergedEntries?: Entry[];
  /** The ids of the entries that are known to have caused this one, and of those that it caused. */
  causes?: number[];
  effects?: number[];
  /** The `Why` of the message's parcel, as JSON. */
  why?: string;
  /**
   * Set if the entry is a step rather than a message: an action that a store reduced, or a write
   * that a shared store applied.
   */
  step?: StepInfo;
}

export type LaterOutcome = { status: 'delivered' | Problem['status']; reason?: string };

export interface StepInfo {
  /** The window that the action or write came from, if that is another window. */
  source?: string;
  /** Whether this is one of the library's or Redux's own actions. */
  isInternal: boolean;
  /**
   * What the step changed. If it also changed synced slices, this is the point in the store's own
   * track.
   */
  point?: HistoryPoint;
}

/** One point in a track's history: the state after one step. */
export interface HistoryPoint {
  track: Track;
  step: Entry;
  changes: ChangedPath[];
  /**
   * Set on checkpoints only. Any other point's state is rebuilt by applying the patches since the
   * previous checkpoint.
   */
  state?: { value: unknown };
  patch?: unknown;
}

/**
 * The history of one recorded state: a store, the synced slices, or a shared store.
 * `state-history.ts` maintains the tracks.
 */
export interface Track {
  key: string;
  /** The process that records it. */
  owner: string;
  peer: number;
  kind: 'store' | 'sync' | 'shared';
  label: string;
  /** Oldest first. The first point is always a checkpoint. */
  points: HistoryPoint[];
  /** The newest state, or `ABSENT` while that is not known. */
  current: unknown;
  /**
   * Set if the state has values that are not serializable, and that were replaced by placeholders.
   */
  serializationError?: string;
  /** Why the state is not known. */
  error?: string;
  /** The number of points from one checkpoint to the next. */
  checkpointInterval: number;
}

export interface Problem {
  status: 'held' | 'expired' | 'refused' | 'failed';
  reason: string;
}

export interface Call {
  request: Entry;
  outcome: 'pending' | 'ok' | 'failed' | 'cancelled';
  durationMs?: number;
  reason?: string;
  /** Set if the result is a stream: the number of its items so far, and their size. */
  stream?: { count: number; size: number };
  /** The id of the entry that ended the call. */
  answerId?: number;
}

export type Parcel = Extract<RecordedEvent, { kind: 'parcel' }>;
export type ProcessEvent = Extract<RecordedEvent, { kind: 'joined' | 'left' | 'error' }>;

/**
 * A larger message is only parsed as JSON, and its row has no preview of its value. Decoding it
 * into collections would take too long.
 */
const MAX_PREVIEW_SIZE = 64 * 1024;

const HELD_REASON =
  'no store of that name has joined; it is delivered if one does, or else expires';

/**
 * Makes the entry for one message of a parcel. Also returns the message, which is raw JSON if it is
 * large.
 */
export function readMessage(id: number, parcel: Parcel, text: string): [Entry, unknown] {
  const { time, steady, from, to, topic, outcome, fullSize, why } = parcel;
  const isSmall = text.length <= MAX_PREVIEW_SIZE;
  const message = parseOrError(isSmall ? decodeAny : (json) => JSON.parse(json), text, from);
  const { description, title, summary } = summarize(topic, message, isSmall);
  const error = parcel.error ?? description.error;

  let problem: Problem | undefined;
  if (outcome === 'held') problem = { status: outcome, reason: HELD_REASON };
  else if (error)
    problem = { status: outcome === 'sent' ? 'failed' : outcome, reason: formatError(error) };

  const { kind, isBookkeeping, isWrite, seq } = description;
  const size = fullSize ?? text.length;
  return [
    {
      id,
      time,
      steady,
      kind,
      from,
      to,
      topic,
      title,
      summary,
      text,
      size,
      problem,
      isBookkeeping,
      isWrite,
      seq,
      why,
    },
    message,
  ];
}

export function readEvent(id: number, event: ProcessEvent): Entry {
  const { time, steady, name: from } = event;
  const entry = { id, time, steady, from, summary: '', text: '', size: 0 };
  const { kind } = event;
  switch (kind) {
    case 'error': {
      const { code, message } = event.error;
      const problem: Problem = { status: 'failed', reason: message };
      return { ...entry, kind, title: code, text: JSON.stringify(event.error), problem };
    }
    case 'joined': {
      if (!event.reauthorized) return { ...entry, kind: 'window', title: kind };
      const changes = describeReauthorization(event.reauthorized);
      const summary = shorten(
        Object.entries(changes)
          .map((line) => line.join(': '))
          .join('; '),
        200,
      );
      const text = JSON.stringify(changes);
      return { ...entry, kind: 'window', title: 'permissions changed', summary, text };
    }
    case 'left':
      return { ...entry, kind: 'window', title: kind };
    default:
      ignoreUnknownKind(kind);
      return { ...entry, kind: 'window', title: kind };
  }
}

/** Decodes an entry's text in full, for the details pane. */
export function contentOf({
  topic,
  text,
  from,
}: Pick<Entry, 'topic' | 'text'> & { from?: string }): Partial<Description> {
  if (!text) return {};
  const message = parseOrError(decodeAny, text, from);
  return topic ? describe(topic, message) : { value: message };
}

/**
 * Text that cannot be parsed becomes an Error that quotes the text, so that it can still be shown.
 */
function parseOrError(read: typeof decodeAny, text: string, sender?: string): unknown {
  try {
    return read(text, sender);
  } catch {
    return new Error(`This message cannot be read: ${shorten(text, 2000)}`);
  }
}

export function formatError({ code, message, delivered }: CommErrorPayload): string {
  const uncertainty = delivered === 'unknown' ? ', and may or may not have handled this' : '';
  // An error inside a message has not been validated, so its fields may be of any type.
  const texts = [code, message].filter((part) => typeof part === 'string');
  return shorten(texts.join(': ') + uncertainty, 2000);
}

function summarize(
  topic: Topic,
  message: unknown,
  hasValues: boolean,
): { description: Description; title: string; summary: string } {
  const description = describe(topic, message);
  try {
    const [title, summary] = headline(description, hasValues);
    return { description, title, summary };
  } catch {
    return { description, title: 'malformed', summary: '' };
  }
}

function headline(description: Description, hasValues: boolean): [title: string, summary: string] {
  const title = shorten(description.title, 200);
  if (description.patch === undefined) {
    const previewValue =
      'previewValue' in description ? description.previewValue : description.value;
    const value = hasValues && previewValue !== undefined ? preview(previewValue) : '';
    return [title, [shorten(description.note ?? '', 200), value].filter(Boolean).join(' ')];
  }
  const [first, ...others] = takeFirst(changesOf(description.patch), 4);
  if (!first) return [title, ''];
  const path = shorten(first.path, 200);
  const value = hasValues && 'value' in first ? ` ${preview(first.value, 60)}` : '';
  const rest = others.map((change) => `, ${shorten(change.path, 200)}`).join('');
  const effect = first.verb + value + rest + (others.length === 3 ? ', …' : '');
  return title ? [title, `${path} ${effect}`.trim()] : [path, effect];
}
