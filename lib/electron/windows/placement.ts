import type { BrowserWindow } from 'electron';
import { bringOnDisplay } from '../../windows/displays.js';
import { mergeBounds, type Bounds } from '../../windows/model.js';
import { electron } from '../main-process.js';

/** A window's bounds, such that reading them and setting them again does not move it. */
export interface Placement {
  get(): Bounds;
  /** What was last read or set. */
  last(): Bounds;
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
  const frame: { x?: number; y?: number } = process.platform === 'linux' ? {} : { x: 0, y: 0 };
  let last = window.getBounds();
  let asked = last;
  let answerDue = 0;

  window.on('move', () => {
    if (performance.now() > answerDue) return;
    const bounds = window.getBounds();
    const [x, y] = [bounds.x - asked.x, bounds.y - asked.y];
    if ((x === 0 && y === 0) || Math.abs(x) > FRAME.x || Math.abs(y) > FRAME.y) return;
    // A window at the edge of the display is pushed back, which says nothing of that side.
    if (x >= 0) frame.x ??= x;
    if (y >= 0) frame.y ??= y;
    answerDue = 0;
  });

  function expectFrame(): void {
    asked = last;
    answerDue = performance.now() + ANSWER_MS;
  }

  return {
    get() {
      // A window that is put away has no frame, and on Windows it is parked far off the display.
      if (!window.isVisible() || window.isMinimized()) return last;
      const bounds = window.getBounds();
      const isAsAsked = bounds.x === asked.x && bounds.y === asked.y;
      const { x = 0, y = 0 } =
        isAsAsked || window.isMaximized() || window.isFullScreen() ? {} : frame;
      return (last = { ...bounds, x: bounds.x - x, y: bounds.y - y });
    },
    last: () => last,
    set(bounds) {
      const areas = electron.screen.getAllDisplays().map(({ workArea }) => workArea);
      // This call emits a `move` of its own, which is no answer.
      answerDue = 0;
      window.setBounds(bringOnDisplay(mergeBounds(last, bounds), areas));
      last = window.getBounds();
      expectFrame();
    },
    expectFrame,
  };
}
