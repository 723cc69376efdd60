import type { BrowserWindow } from 'electron';
import { bringOnDisplay, fillsDisplay, isSqueezed, TITLE_BAR } from '../../windows/displays.js';
import { mergeBounds, type Bounds } from '../../windows/window-list.js';
import { trueBounds, type System } from '../../windows/window-systems.js';
import { addListeners } from '../add-listeners.js';
import { electron } from '../main-process.js';

/** A window's bounds, such that reading them and setting them again does not move it. */
export interface Placement {
  get(): Bounds;
  /** Where it is, or would be if it were neither maximized nor full-screen. */
  getNormal(): Bounds;
  /** What was last read or set. */
  last(): Bounds;
  set(bounds: Partial<Bounds> | undefined): void;
  /** Call it just before the window is shown, which is when it gets its frame. */
  expectFrame(): void;
  /** Call it for a window that will be maximized or full-screen from the moment that it is shown. */
  expectEnlarged(): void;
}

/** The thickest left border and title bar that are believed. */
const FRAME = { x: 32, y: TITLE_BAR };

/** A move later than this is the user's, not the window manager's answer. */
const ANSWER_MS = 3000;

const workAreas = (): Bounds[] => electron.screen.getAllDisplays().map(({ workArea }) => workArea);

/**
 * Where the system `placesFrame`, a window that is stored and restored would creep down by a title
 * bar at each start. Electron does not tell the frame's size, so it is taken from how far a window
 * lands from where it was put.
 */
export function createPlacement(window: BrowserWindow, system: System): Placement {
  const frame: { x?: number; y?: number } = system.placesFrame ? {} : { x: 0, y: 0 };
  let last = window.getBounds();
  let normal = last;
  let asked = last;
  let answerDue = 0;
  let hasOpenedEnlarged = false;
  /** Since `normal` was read. A maximized window moves too, as the desktop animates it. */
  let hasMoved = false;

  const isEnlarged = (): boolean => window.isMaximized() || window.isFullScreen();
  // Such a window has no frame, and on Windows it is parked far off the display.
  const isPutAway = (): boolean => !window.isVisible() || window.isMinimized();

  function measureFrame(): void {
    if (performance.now() > answerDue) return;
    const bounds = window.getBounds();
    const [x, y] = [bounds.x - asked.x, bounds.y - asked.y];
    if ((x === 0 && y === 0) || Math.abs(x) > FRAME.x || Math.abs(y) > FRAME.y) return;
    if (isEnlarged() || fillsDisplay(bounds, workAreas())) return;
    // A window at the edge of the display is pushed back, which says nothing of that side.
    if (x >= 0) frame.x ??= x;
    if (y >= 0) frame.y ??= y;
    answerDue = 0;
  }

  function noteMove(): void {
    measureFrame();
    if (!isEnlarged() && !isPutAway()) hasMoved = true;
  }

  /** A window that opened enlarged shows its frame only when it first goes to its normal place. */
  function noteShrinking(): void {
    if (!hasOpenedEnlarged || isEnlarged()) return;
    hasOpenedEnlarged = false;
    if (system.placesFrame) frame.x = frame.y = undefined;
    last = normal;
    expectFrame();
    measureFrame();
  }

  addListeners(window, {
    move: noteMove,
    resize: noteMove,
    unmaximize: noteShrinking,
    'leave-full-screen': noteShrinking,
  });

  function expectFrame(): void {
    asked = last;
    answerDue = performance.now() + ANSWER_MS;
  }

  function withoutFrame(bounds: Bounds): Bounds {
    const { x = 0, y = 0 } = bounds.x === asked.x && bounds.y === asked.y ? {} : frame;
    return { ...bounds, x: bounds.x - x, y: bounds.y - y };
  }

  function read(bounds: Bounds, known: Bounds): Bounds {
    if (isSqueezed(bounds, known, window.getMinimumSize())) return known;
    const { scaleFactor } = electron.screen.getDisplayMatching(bounds);
    return trueBounds(bounds, known, scaleFactor, system);
  }

  return {
    get() {
      if (isPutAway()) return last;
      if (isEnlarged()) return (last = read(window.getBounds(), last));
      // Out of full screen, a window may land without a `move`.
      measureFrame();
      last = read(withoutFrame(window.getBounds()), normal);
      // On its way to being maximized, or back, a window has the size before it has the state.
      if (!hasOpenedEnlarged && !fillsDisplay(last, workAreas()))
        [normal, hasMoved] = [last, false];
      return last;
    },
    getNormal() {
      // After full screen, X11 has the bounds of the maximized window for these.
      const bounds = window.getNormalBounds();
      const isKnown =
        hasMoved && !hasOpenedEnlarged && !isPutAway() && !fillsDisplay(bounds, workAreas());
      // Until the frame has been measured, the window has not left the place that it was given.
      if (isKnown && frame.y !== undefined) normal = read(withoutFrame(bounds), normal);
      hasMoved = false;
      return normal;
    },
    last: () => last,
    set(bounds) {
      const wanted = bringOnDisplay(mergeBounds(last, bounds), workAreas());
      // This call emits a `move` of its own, which is no answer.
      answerDue = 0;
      hasOpenedEnlarged = false;
      // Wayland takes only the size, and there `setBounds` adds its shadow to a fixed window.
      const [width, height] = window.getSize();
      const isNeedless = system.isWayland && width === wanted.width && height === wanted.height;
      if (!isNeedless || window.isResizable()) window.setBounds(wanted);
      normal = last = read(window.getBounds(), wanted);
      expectFrame();
    },
    expectFrame,
    expectEnlarged: () => void (hasOpenedEnlarged = true),
  };
}
