import { getActionSource } from 'electron-redux-comm/selectors';
import type { UnknownAction } from 'redux';

export type LastReceived = { type: string; source: string } | null;

/** Remembers the last action that came from another process, for the status bar. */
export function lastReceived(state: LastReceived = null, action: UnknownAction): LastReceived {
  // A local action has no source. Main stamps the others, so a page cannot forge one.
  const source = getActionSource(action);
  return source === undefined ? state : { type: action.type, source };
}
