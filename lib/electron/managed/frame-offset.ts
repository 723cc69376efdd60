/**
 * Reads and sets a window's bounds without drift. It corrects for the offset of the window's frame,
 * for rounding, and for the transient bounds that are reported while a window is being maximized.
 */
import type { BrowserWindow } from 'electron';
import {
  moveOntoDisplay,
  fillsDisplay,
  isSqueezed,
  MAX_TITLE_BAR_HEIGHT,
} from '../../windows/displays.js';
import { mergeBounds, type Bounds } from '../../windows/window-entry.js';
import { correctBounds, mustPlaceAgain, type WindowSystem } from '../../windows/window-systems.js';
import { addListeners } from '../add-listeners.js';
import { electron } from '../main-process.js';

/** A window's bounds, such that reading them and setting them again does not move it. */
export interface Placement {
  get(): Bounds;
  /** The window's bounds when it is neither maximized nor full-screen. */
  getNormal(): Bounds;
  /** The bounds that were last read or set. */
  last(): Bounds;
  set(bounds: Partial<Bounds> | undefined): void;
  /** Call it just before the window is shown, which is when it gets its frame. */
  expectFrame(): void;
  /** Call it for a window that will be maximized or full-screen from the moment that it is shown. */
  expectEnlarged(): void;
}

/** The largest plausible frame: the width of the left border, and the height of the title bar. */
const MAX_FRAME = { x: 32, y: MAX_TITLE_BAR_HEIGHT };

/**
 * A move within this time of a request is taken as the window manager's response, and is used to
 * measure the frame. A later move is the user's.
 */
const MEASURE_TIMEOUT_MS = 3000;

const workAreas = (): Bounds[] => electron.screen.getAllDisplays().map(({ workArea }) => workArea);

/**
 * On a system with `placesFrame`, a window whose bounds are saved and restored would move down by
 * the height of its title bar at each start. Electron does not report the frame's size. So it is
 * measured as the distance between the requested position and the position where the window lands.
 */
export function createPlacement(
  window: BrowserWindow,
  system: WindowSystem,
  isFullScreen: () => boolean,
): Placement {
  const frame: { x?: number; y?: number } = system.placesFrame ? {} : { x: 0, y: 0 };
  let last = window.getBounds();
  let normal = last;
  let requested = last;
  let measureDeadline = 0;
  let hasOpenedEnlarged = false;
  /**
   * Whether the window has moved, as a normal window, since `normal` was read. Moves of a maximized
   * window do not count: they come from the desktop's animation.
   */
  let hasMoved = false;

  const isEnlarged = (): boolean => window.isMaximized() || isFullScreen();
  // The bounds of a hidden or minimized window are useless: it has no frame, and the OS Windows
  // moves it far off the display.
  const isHiddenOrMinimized = (): boolean => !window.isVisible() || window.isMinimized();

  function measureFrame(): void {
    if (performance.now() > measureDeadline) return;
    const bounds = window.getBounds();
    const [x, y] = [bounds.x - requested.x, bounds.y - requested.y];
    if ((x === 0 && y === 0) || Math.abs(x) > MAX_FRAME.x || Math.abs(y) > MAX_FRAME.y) return;
    if (isEnlarged() || fillsDisplay(bounds, workAreas())) return;
    // A negative offset means that the window manager pushed the window back from the edge of the
    // display. That says nothing about the frame on that axis.
    if (x >= 0) frame.x ??= x;
    if (y >= 0) frame.y ??= y;
    measureDeadline = 0;
  }

  function onMoveOrResize(): void {
    measureFrame();
    if (!isEnlarged() && !isHiddenOrMinimized()) hasMoved = true;
  }

  /**
   * If a window opened maximized or full-screen, its frame can be measured only when it first
   * returns to its normal bounds.
   */
  function onReturnToNormal(): void {
    if (!hasOpenedEnlarged || isEnlarged()) return;
    hasOpenedEnlarged = false;
    if (system.placesFrame) frame.x = frame.y = undefined;
    last = normal;
    expectFrame();
    measureFrame();
  }

  addListeners(window, {
    move: onMoveOrResize,
    resize: onMoveOrResize,
    unmaximize: onReturnToNormal,
    'leave-full-screen': onReturnToNormal,
  });

  function expectFrame(): void {
    requested = last;
    measureDeadline = performance.now() + MEASURE_TIMEOUT_MS;
  }

  function withoutFrame(bounds: Bounds): Bounds {
    const { x = 0, y = 0 } = bounds.x === requested.x && bounds.y === requested.y ? {} : frame;
    return { ...bounds, x: bounds.x - x, y: bounds.y - y };
  }

  function read(bounds: Bounds, known: Bounds): Bounds {
    if (isSqueezed(bounds, known, window.getMinimumSize())) return known;
    const { scaleFactor } = electron.screen.getDisplayMatching(bounds);
    return correctBounds(bounds, known, scaleFactor, system);
  }

  return {
    get() {
      if (isHiddenOrMinimized()) return last;
      if (isEnlarged()) return (last = read(window.getBounds(), last));
      // After leaving full screen, a window may reach its position without a `move` event.
      measureFrame();
      last = read(withoutFrame(window.getBounds()), normal);
      // While a window is being maximized or restored, its size and `isMaximized()` disagree for a
      // moment. So bounds that fill a display are not taken as the normal bounds.
      if (!hasOpenedEnlarged && !fillsDisplay(last, workAreas()))
        [normal, hasMoved] = [last, false];
      return last;
    },
    getNormal() {
      // After full screen, X11 reports the maximized bounds as the normal bounds.
      const bounds = window.getNormalBounds();
      const isKnown =
        hasMoved &&
        !hasOpenedEnlarged &&
        !isHiddenOrMinimized() &&
        !fillsDisplay(bounds, workAreas());
      // Until the frame has been measured, the window has not left the place that it was given.
      if (isKnown && frame.y !== undefined) normal = read(withoutFrame(bounds), normal);
      hasMoved = false;
      return normal;
    },
    last: () => last,
    set(bounds) {
      const wanted = moveOntoDisplay(mergeBounds(last, bounds), workAreas());
      // `setBounds` itself emits a `move`, which must not be taken for the window manager's
      // response.
      measureDeadline = 0;
      hasOpenedEnlarged = false;
      // Wayland applies only the size. There, `setBounds` also grows a window that is not resizable
      // by its shadow, so the call is skipped if the size is right already.
      const [width, height] = window.getSize();
      const isNeedless = system.isWayland && width === wanted.width && height === wanted.height;
      if (!isNeedless || window.isResizable()) window.setBounds(wanted);
      if (mustPlaceAgain(wanted, window.getBounds(), system)) window.setBounds(wanted);
      normal = last = read(window.getBounds(), wanted);
      expectFrame();
    },
    expectFrame,
    expectEnlarged: () => void (hasOpenedEnlarged = true),
  };
}
