import type { Rectangle } from 'electron';
import type { WindowName } from '../common/model';

export const MIN_SIZE = { minWidth: 320, minHeight: 480 };

const GAP = 16;
/** On Linux, a window's title bar lies above its bounds. */
const TOP = 40;
const MAX_HEIGHT = 920;
const WIDTH_SHARES: Record<WindowName, number> = { desk: 46, reader: 27, dashboard: 27 };

/** Where these windows go, to stand side by side in `area`. */
export function tile(names: readonly WindowName[], area: Rectangle): [WindowName, Rectangle][] {
  const room = area.width - GAP * (names.length + 1);
  const allShares = names.reduce((sum, name) => sum + WIDTH_SHARES[name], 0);
  const height = Math.min(area.height - TOP - GAP, MAX_HEIGHT);
  let x = area.x + GAP;

  return names.map((name) => {
    const width = Math.floor((room * WIDTH_SHARES[name]) / allShares);
    const bounds = { x, y: area.y + TOP, width, height };
    x += width + GAP;
    return [name, bounds];
  });
}
