import type { Rectangle } from 'electron';
import { WINDOW_NAMES, type WindowName } from '../common/model';

const GAP = 16;
const MAX_HEIGHT = 920;
const WIDTH_SHARES: Record<WindowName, number> = { desk: 0.46, reader: 0.27, dashboard: 0.27 };

/** Where a window goes so that all of them stand side by side in `area`. */
export function tileBounds(name: WindowName, area: Rectangle): Rectangle {
  const room = area.width - GAP * (WINDOW_NAMES.length + 1);
  const widthOf = (window: WindowName) => Math.floor(room * WIDTH_SHARES[window]);
  const toItsLeft = WINDOW_NAMES.slice(0, WINDOW_NAMES.indexOf(name));
  return {
    x: toItsLeft.reduce((x, window) => x + widthOf(window) + GAP, area.x + GAP),
    y: area.y + GAP,
    width: widthOf(name),
    height: Math.min(area.height - 2 * GAP, MAX_HEIGHT),
  };
}
