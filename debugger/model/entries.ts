/** The rows of the timeline. */
import type { Moment, Sighting } from '../../lib/debugger/protocol';
import type { CommErrorPayload } from '../../lib/errors';
import type { Topic } from '../../lib/link/protocol';
import type { Leaf } from '../../lib/patch/walk';
import { changesOf } from './patch-changes';
import { decodeAny } from './decode';
import { describe, type Description, type Kind } from './describe-messages';
import { shorten } from './format';
import { preview, take } from './value-display';

/** It keeps a message as text, and decodes it again only when someone looks. */
export interface Entry extends Moment {
  /** Rises by one with each entry. */
  id: number;
  kind: Kind;
  from: string;
  /** Joins, leaves and errors have none. */
  to?: string;
  topic?: Topic;
  title: string;
  summary: string;
  text: string;
  /** More than the length of `text` if the message was too large to keep. */
  size: number;
  problem?: Problem;
  /** Shared by a call and its answers. It changes when the call ends. */
  call?: Call;
  /** Hidden unless asked for, or it has a problem. */
  isBookkeeping?: boolean;
  isWrite?: boolean;
  /** What became of a Global Action later, which has a row of its own. */
  fate?: Fate;
  /** Set on that later row. */
  isSequel?: boolean;
  /** The entries that share one row with this, itself among them. */
  fold?: Entry[];
  /** The ids of the entries that are known to have set it off, and of those that it has. */
  causes?: number[];
  effects?: number[];
  /** Its parcel's, as JSON. */
  why?: string;
  /** Present if it is no message, but an action that a store has reduced, or a shared write. */
  step?: StepInfo;
}

export type Fate = { status: 'delivered' | Problem['status']; reason?: string };

export interface StepInfo {
  /** The window that it came from, if that is another. */
  source?: string;
  /** Whether the library dispatched it for itself. */
  isInternal: boolean;
  /** What it changed. For a step with synced slices, that of the store's own state. */
  point?: Point;
}

/** A track after one step. */
export interface Point {
  track: Track;
  step: Entry;
  changes: Leaf[];
  /** Some have their `state`. The others are worked out from the last that has, by their patches. */
  state?: { value: unknown };
  patch?: unknown;
}

/** One recorded state. `tracks.ts` keeps them. */
export interface Track {
  key: string;
  /** The process that records it. */
  owner: string;
  peer: number;
  kind: 'store' | 'sync' | 'shared';
  label: string;
  /** Oldest first. The first has its state. */
  points: Point[];
  /** `ABSENT` while it is not known. */
  current: unknown;
  /** What was left out of it; and why it is not known. */
  flaw?: string;
  error?: string;
  /** The number of points from one that has its state to the next. */
  stride: number;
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
  /** The id of the entry that ended it. */
  answerId?: number;
}

export type Parcel = Extract<Sighting, { kind: 'parcel' }>;
export type Event = Extract<Sighting, { kind: 'joined' | 'left' | 'error' }>;

/** Above this, a message is only parsed for its row: building its collections would take too long. */
const PREVIEWED_SIZE = 64 * 1024;

const HELD = 'no store of that name has joined; it is delivered if one does, or else expires';

/** An entry for one message of a parcel, and the message as far as it was read. */
export function readMessage(id: number, parcel: Parcel, text: string): [Entry, unknown] {
  const { time, steady, from, to, topic, outcome, fullSize, why } = parcel;
  const isSmall = text.length <= PREVIEWED_SIZE;
  const message = attempt(isSmall ? decodeAny : JSON.parse, text);
  const { description, title, summary } = summarize(topic, message, isSmall);
  const error = parcel.error ?? description.error;

  let problem: Problem | undefined;
  if (outcome === 'held') problem = { status: outcome, reason: HELD };
  else if (error)
    problem = { status: outcome === 'sent' ? 'failed' : outcome, reason: explain(error) };

  const { kind, isBookkeeping, isWrite } = description;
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
      why,
    },
    message,
  ];
}

export function readEvent(id: number, event: Event): Entry {
  const { time, steady, name: from } = event;
  const entry = { id, time, steady, from, summary: '', text: '', size: 0 };
  if (event.kind !== 'error') return { ...entry, kind: 'window', title: event.kind };
  const { code, message } = event.error;
  const problem: Problem = { status: 'failed', reason: message };
  return { ...entry, kind: 'error', title: code, text: JSON.stringify(event.error), problem };
}

/** An entry's whole content. */
export function contentOf({ topic, text }: Pick<Entry, 'topic' | 'text'>): Partial<Description> {
  if (!text) return {};
  const message = attempt(decodeAny, text);
  return topic ? describe(topic, message) : { value: message };
}

/** What cannot be read is shown as the text that it is. */
function attempt(read: (text: string) => unknown, text: string): unknown {
  try {
    return read(text);
  } catch {
    return new Error(`This message cannot be read: ${shorten(text, 2000)}`);
  }
}

export function explain({ code, message, delivered }: CommErrorPayload): string {
  const doubt = delivered === 'unknown' ? ', and may or may not have handled this' : '';
  // An error inside a message is as unchecked as the message.
  const texts = [code, message].filter((part) => typeof part === 'string');
  return shorten(texts.join(': ') + doubt, 2000);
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
    const gist = 'gist' in description ? description.gist : description.value;
    return [title, hasValues && gist !== undefined ? preview(gist) : ''];
  }
  const [first, ...others] = take(changesOf(description.patch), 4);
  if (!first) return [title, ''];
  const path = shorten(first.path, 200);
  const value = hasValues && 'value' in first ? ` ${preview(first.value, 60)}` : '';
  const rest = others.map((change) => `, ${shorten(change.path, 200)}`).join('');
  const effect = first.verb + value + rest + (others.length === 3 ? ', …' : '');
  return title ? [title, `${path} ${effect}`.trim()] : [path, effect];
}
