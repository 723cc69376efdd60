/** What a restricted window gets when its messages come back, and what it may itself send back. */
import type { CommErrorPayload, ErrorCode } from '../errors.js';
import { joinMessages, splitMessages, stubOf } from '../link/frames.js';
import { HIDDEN_FAILURE, HIDDEN_NAME } from '../link/permissions.js';
import { RECEIPT } from '../link/protocol.js';
import { copyString } from '../values/copy-string.js';
import { groupBy } from '../values/group-by.js';
import type { Parcel } from './parcel.js';
import type { Member } from './types.js';

/** Removes from an error what a restricted sender may not know. */
export function censor(error: CommErrorPayload, isTargetKnown: boolean): CommErrorPayload {
  const message = error.code === 'DISPATCH_FAILED' ? HIDDEN_FAILURE : error.message;
  if (isTargetKnown) return { ...error, message };
  const withoutName = message.replaceAll(`"${error.target}"`, HIDDEN_NAME);
  return { ...error, target: HIDDEN_NAME, message: withoutName };
}

const MAX_ECHO_LENGTH = 64 * 1024;

/** `sendAction` writes the receipt id as an action's last field. */
const RECEIPT_FIELD = new RegExp(`,"${RECEIPT}":\\d+\\}$`);
const receiptFieldOf = (message: string): string | undefined =>
  RECEIPT_FIELD.exec(message.slice(-100))?.[0];

/**
 * Cuts each long message down to the fields that identify it. Main holds a returned message until
 * the window has acknowledged it, and must not hold much for a request that it has refused.
 */
export function abridge(body: string): string {
  if (body.length <= MAX_ECHO_LENGTH) return body;
  const messages = splitMessages(body).map((message) => {
    if (message.length <= MAX_ECHO_LENGTH) return message;
    const stub = stubOf(message);
    const receipt = stub !== '{}' && receiptFieldOf(message);
    return receipt ? stub.slice(0, -1) + receipt : stub;
  });
  return copyString(joinMessages(messages));
}

const REFUSAL_REASONS: Partial<Record<ErrorCode, string>> = {
  NOT_ALLOWED: 'its store does not accept it',
  DISPATCH_FAILED: 'an error was thrown in its store',
  PEER_GONE: 'its store was disconnected, or replaced',
  LIMIT_EXCEEDED: 'it is over a limit there',
};

/** For each parcel and each restricted target: the actions that are not returned yet, by `keyOf`. */
const unreturned = new WeakMap<Parcel, WeakMap<object, Map<string, string[]>>>();

function keyOf(action: unknown): string {
  const { type, [RECEIPT]: receipt } = (action ?? {}) as Record<string, unknown>;
  return JSON.stringify([type, receipt]);
}

const groupByKey = (body: string): Map<string, string[]> =>
  groupBy(splitMessages(body), (text) => keyOf(JSON.parse(text)));

function unreturnedIn(parcel: Parcel, { port }: Member): Map<string, string[]> {
  const byTarget = unreturned.get(parcel) ?? new WeakMap<object, Map<string, string[]>>();
  unreturned.set(parcel, byTarget);
  if (!byTarget.has(port)) byTarget.set(port, groupByKey(parcel.body));
  return byTarget.get(port)!;
}

/**
 * Checks the Global Actions that a restricted window says it has refused from main. Main's store gets
 * them in a `COMM_ERROR`, so nothing in that action may be of the window's choosing. This returns
 * main's own text of each action that main did send, and an error in the library's own words.
 */
export function verifyRefusal(
  window: Member,
  unhandled: readonly Parcel[],
  body: string,
  { code }: CommErrorPayload,
): { body: string; error: CommErrorPayload } | undefined {
  if (unhandled.length === 0) return undefined;
  const sent = unhandled.map((parcel) => unreturnedIn(parcel, window));
  const verified = [...groupByKey(body)].flatMap(([key, texts]) => {
    const lists = sent.flatMap((byKey) => (byKey.has(key) ? [byKey.get(key)!] : []));
    return lists.length === 0 ? [] : texts.flatMap((text) => takeOriginal(lists, text) ?? []);
  });
  if (verified.length === 0) return undefined;
  const reason = Object.hasOwn(REFUSAL_REASONS, code) && REFUSAL_REASONS[code];
  const error: CommErrorPayload = reason
    ? { code, message: reason }
    : { code: 'INVALID_MESSAGE', message: 'it could not be read there' };
  return { body: joinMessages(verified), error };
}

/** Prefers the very same text. The window's copy can differ, because it was decoded and encoded. */
function takeOriginal(lists: string[][], text: string): string | undefined {
  const list = lists.find((each) => each.includes(text)) ?? lists.find(({ length }) => length > 0);
  return list?.splice(Math.max(0, list.indexOf(text)), 1)[0];
}
