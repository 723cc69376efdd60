/** Encodes the messages that carry state. A page that only makes calls does not load this. */
import { checkSerializable, encode, encodeFields } from '../codec/encode.js';
import { apply } from '../patch/apply.js';
import { compactForSending } from '../patch/compact-for-sending.js';
import type { Patch } from '../patch/format.js';
import { UNDO_FOLDING } from '../patch/undo-steps.js';
import type { Difference } from '../patch/walk.js';
import type { Limits, LinkLimits } from './limits.js';
import { depthFor, expansionLimits, maxLengthFor, withinLimit } from './message-encoding.js';
import type { Topic } from './protocol.js';

/**
 * Like `writeMessage`, for a message that is derived from `state`, such as a patch. An error names
 * the path in the state, which means more to the app than the path in the message.
 */
export function writeStateMessage(
  topic: Topic,
  message: object,
  state: unknown,
  limits: LinkLimits,
): string {
  try {
    return withinLimit(topic, encodeState(topic, message, limits), limits);
  } catch (thrown) {
    // If the state itself is the problem, this throws the error with the better path.
    checkState(state, limits);
    throw thrown;
  }
}

/** @throws CommError with the path of a part of the state that is not serializable. */
export const checkState = (state: unknown, { depth }: Limits): void =>
  checkSerializable(state, depth);

/** A restricted window writes its values in full if its receiver would refuse the references. */
function encodeState(topic: Topic, message: object, limits: LinkLimits): string {
  const isRestricted = !!limits.isRestricted && topic !== 'inspect';
  const depth = depthFor(topic, limits);
  const sender = limits.isMain ? 'main' : isRestricted ? 'restricted' : 'page';
  const max = maxLengthFor(topic, limits);
  const folding = limits.isMain ? UNDO_FOLDING : undefined;
  try {
    return encodeFields(message, { ...expansionLimits(limits, sender), depth, folding }, max);
  } catch (thrown) {
    if (!isRestricted) throw thrown;
    return encode(message, depth, max);
  }
}

/** Compacts a patch for sending. The same applies to its references as in `encodeState`. */
export function compactPatch(difference: Difference, limits: LinkLimits): Patch {
  const patch = compactForSending(difference);
  if (!limits.isRestricted || patch === difference.patch) return patch;
  try {
    apply(difference.before, patch, expansionLimits(limits, 'restricted'));
    return patch;
  } catch {
    return compactForSending(difference, false);
  }
}
