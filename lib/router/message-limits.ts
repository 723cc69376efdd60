/** Refuses the messages that are over a size limit, or over a window's rate limit, undecoded. */
import { sizeOfBlocks } from '../codec/blocks.js';
import { toPayload, type CommErrorPayload } from '../errors.js';
import { headOf, joinMessages, splitMessages } from '../link/frames.js';
import { MiB, type Limits } from '../link/limits.js';
import { tooLarge } from '../link/message-encoding.js';
import { RATE_LIMIT, type Permissions } from '../link/permissions.js';
import type { Topic } from '../link/protocol.js';
import { scanMessages } from '../link/scan-json.js';
import { createRefillingAllowance, type WorkAllowance } from '../link/work-allowance.js';
import type { Parcel } from './parcel.js';

/** Takes one message from an allowance of `perSecond`. Returns false if none is left. */
type RateLimiter = (perSecond: number) => boolean;

/** A token bucket. It holds one second's allowance, and refills steadily. */
function createRateLimiter(): RateLimiter {
  let [used, checkedAt] = [0, 0];
  return (perSecond) => {
    const now = performance.now();
    used = Math.max(0, Math.min(used, perSecond) - ((now - checkedAt) / 1000) * perSecond);
    checkedAt = now;
    return used + 1 <= perSecond && ++used > 0;
  };
}

/** What one window has used of its rate limit. */
export interface Rates {
  messages: RateLimiter;
  hellos: RateLimiter;
  /** The work that main has done to answer its requests for state. */
  work: WorkAllowance;
}

export const createRates = (): Rates => ({
  messages: createRateLimiter(),
  hellos: createRateLimiter(),
  work: createRefillingAllowance(),
});

/** Counts one message. Returns the reason if the window may not send it now. */
export function checkRate({ messages, work }: Rates, perSecond: number): string | undefined {
  if (work.isExceeded()) return 'has asked for too much state too quickly';
  return messages(perSecond) ? undefined : `has sent more than ${perSecond} messages in a second`;
}

export interface Limited {
  /** The messages that go on, if any. */
  passed: Parcel | undefined;
  refused: { parcel: Parcel; error: CommErrorPayload }[];
}

/**
 * Links split bursts into small frames. So a body that exceeds the message limit by more than this
 * is treated as one oversized message, without scanning it for separators.
 */
const MAX_BATCH_EXCESS = MiB;

/**
 * The kinds of message that do not count against the rate limit, because refusing one would leave
 * another process waiting. They answer a request, or belong to a request that has been counted.
 */
const FREE_KINDS: Partial<Record<Topic, readonly unknown[]>> = {
  call: [
    'cancel',
    'progress',
    'result',
    'failure',
    'stream',
    'items',
    'end',
    'more',
    'ask',
    'check',
  ],
  subscription: ['subscribed', 'snapshot', 'patch', 'current', 'stalled'],
  replica: ['redo', 'waive', 'ask', 'close'],
};

function isFree(topic: Topic, message: string): boolean {
  if (topic === 'receipt') return true;
  const kinds = FREE_KINDS[topic];
  if (!kinds?.includes(headOf(message).kind)) return false;
  // JSON lets a later field replace the leading one, so only parsing shows what the receiver sees.
  try {
    return kinds.includes((JSON.parse(message) as { kind: unknown }).kind);
  } catch {
    return false;
  }
}

/** @param own is set if the sender has lower limits than the router. */
export function applyLimits(
  parcel: Parcel,
  limits: Limits,
  own: Permissions['limits'],
  rates: Rates,
): Limited {
  const { topic, body } = parcel;
  const { messageBytes = Infinity, messagesPerSecond: rate } = own ?? {};
  const maxSize = Math.min(messageBytes, limits.messageBytes);
  const besideSize = sizeOfBlocks(parcel.blocks);
  if (body.length + besideSize <= maxSize && rate === undefined)
    return { passed: parcel, refused: [] };

  const split = parcel.from.isRestricted ? scanMessages : splitMessages;
  const messages = body.length <= maxSize + MAX_BATCH_EXCESS ? split(body) : [body.slice(1, -1)];
  const passed: string[] = [];
  const refused = new Map<CommErrorPayload, string[]>();
  let sizeError: CommErrorPayload | undefined;
  let rateError: CommErrorPayload | undefined;

  function check(message: string): CommErrorPayload | undefined {
    const size = message.length + besideSize;
    if (size > maxSize) return (sizeError ??= toPayload(tooLarge(size, maxSize), 'LIMIT_EXCEEDED'));
    const reason = rate !== undefined && !isFree(topic, message) && checkRate(rates, rate);
    if (!reason) return undefined;
    const text = `this window ${reason} (messagesPerSecond)`;
    return (rateError ??= { code: 'LIMIT_EXCEEDED', message: text, path: RATE_LIMIT });
  }

  for (const message of messages) {
    const error = check(message);
    const standIn = error && parcel.from.isRestricted && standInFor(topic, message, error);
    if (!error || standIn) passed.push(standIn || message);
    else (refused.get(error) ?? refused.set(error, []).get(error)!).push(message);
  }
  const blocks = sizeError || rateError ? undefined : parcel.blocks;
  const parcelOf = (texts: string[]): Parcel => ({ ...parcel, body: joinMessages(texts), blocks });
  return {
    passed: passed.length > 0 ? parcelOf(passed) : undefined,
    refused: [...refused].map(([error, texts]) => ({ parcel: parcelOf(texts), error })),
  };
}

/**
 * A write and a call's outcome cannot simply be left out, because their receiver waits for them. So
 * the receiver gets the error in their place. Main then refuses the write in its turn.
 */
function standInFor(topic: Topic, message: string, error: CommErrorPayload): string | undefined {
  const { kind, name, seq, id } = headOf(message);
  if (topic === 'replica' && kind === 'write') return JSON.stringify({ kind, name, seq, error });
  const isOutcome =
    topic === 'call' && ['result', 'failure', 'stream', 'items', 'end'].includes(kind as string);
  return isOutcome ? JSON.stringify({ kind: 'failure', id, error }) : undefined;
}
