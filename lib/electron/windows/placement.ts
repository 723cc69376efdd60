import type { BrowserWindow } from 'electron';
import { bringOnDisplay } from '../../windows/displays.js';
import { mergeBounds, type Bounds } from '../../windows/model.js';
import { electron } from '../main-process.js';

/** A window's bounds, such that reading them and setting them again does not move it. */
export interface Placement {
  get(): Bounds;
  set(bounds: Partial<Bounds> | undefined): void;
  /** Call it just before the window is shown, which is when it gets its frame. */
  expectFrame(): void;
}

/** The thickest left border and title bar that are believed. */
const FRAME = { x: 32, y: 96 };

/** A move later than this is the user's, not the window manager's answer. */
const ANSWER_MS = 3000;

/**
 * On X11, `setBounds` places the corner of the frame, and `getBounds` soon gives the corner of the
 * content. Stored and restored, a window would creep down by a title bar at each start. Electron
 * does not tell the frame's size, so it is taken from how far a window lands from where it was put.
 */
export function createPlacement(window: BrowserWindow): Placement {
  let frame = process.platform === 'linux' ? undefined : { x: 0, y: 0 };
  let last = window.getBounds();
  let asked = { ...last, time: -Infinity };

  function get(): Bounds {
    // A window that is put away has no frame, and on Windows it is parked far off the display.
    if (!window.isVisible() || window.isMinimized()) return last;
    const bounds = window.getBounds();
    const shift = { x: bounds.x - asked.x, y: bounds.y - asked.y };
    if (shift.x === 0 && shift.y === 0) return (last = bounds);

    const isAnswer = performance.now() - asked.time < ANSWER_MS;
    const isFrame = shift.x >= 0 && shift.x <= FRAME.x && shift.y >= 0 && shift.y <= FRAME.y;
    if (isAnswer && isFrame) frame ??= shift;
    if (!frame || window.isMaximized() || window.isFullScreen()) return (last = bounds);
    return (last = { ...bounds, x: bounds.x - frame.x, y: bounds.y - frame.y });
  }

  function expectFrame(): void {
    asked = { ...last, time: performance.now() };
  }

  return {
    get,
    set(bounds) {
      const areas = electron.screen.getAllDisplays().map(({ workArea }) => workArea);
      window.setBounds(bringOnDisplay(mergeBounds(last, bounds), areas));
      last = window.getBounds();
      expectFrame();
    },
    expectFrame,
  };
}
