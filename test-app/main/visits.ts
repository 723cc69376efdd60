import { WINDOW_JOINED, WINDOW_LEFT } from 'electron-redux-comm/constants';
import { List, Map } from 'immutable';
import { EXPORTER } from '../common/exporter';
import type { Visit } from '../common/model';

type Presence = { type: string; payload: { windowName: string } };

const KEPT = 100;

/** A log of windows joining and leaving, newest first. The dashboard follows its first entries. */
export function visits(state = Map({ log: List<Visit>() }), action: Presence): typeof state {
  if (action.type !== WINDOW_JOINED && action.type !== WINDOW_LEFT) return state;
  // A utility process joins and leaves too, but is no window.
  if (action.payload.windowName === EXPORTER) return state;
  const visit = Map({
    windowName: action.payload.windowName,
    joined: action.type === WINDOW_JOINED,
  });
  return state.update('log', (log) => log.unshift(visit).take(KEPT));
}
