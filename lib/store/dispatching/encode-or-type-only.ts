import { RECEIPT, type WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';

/**
 * Encodes an action that is sent only for information, so that a failure is no error. An action that is
 * not serializable, or is longer than `maxLength`, is cut down to its type and its receipt.
 */
export function encodeOrTypeOnly(link: Link, action: WireAction, maxLength = Infinity): string {
  try {
    const text = maxLength > 0 && link.encode('action', action);
    if (text && text.length <= maxLength) return text;
  } catch {
    // The type is sent instead.
  }
  return JSON.stringify({ type: String(action?.type), [RECEIPT]: action?.[RECEIPT] });
}
