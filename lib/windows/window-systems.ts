/**
 * The differences between Windows, macOS, X11 and Wayland. A test machine has few of these, so the
 * functions here are pure and can be tested on any system.
 */
import type { Bounds, ManagedWindow } from './window-entry.js';

export type Visibility = NonNullable<ManagedWindow['visibility']>;

export interface PlatformInfo {
  platform: string;
  electronMajor: number;
  /** `XDG_SESSION_TYPE`, and the switches `--ozone-platform` and `--ozone-platform-hint`. */
  sessionType?: string;
  ozone?: string;
  ozoneHint?: string;
}

export interface WindowSystem {
  /**
   * Wayland reports no position and no minimized state, and cannot show a window without focusing
   * it.
   */
  isWayland: boolean;
  /**
   * `setBounds` may position the corner of the window's frame, while `getBounds` returns the corner
   * of its content.
   */
  placesFrame: boolean;
  /**
   * A full-screen window has a Space of its own. Until `leave-full-screen`, `setBounds` does nothing,
   * and hiding the window leaves that Space black.
   */
  leavesFullScreenSlowly: boolean;
  /** For a transparent window, or one with `thickFrame: false`, only the events tell of full screen. */
  misreportsFullScreen: boolean;
  /** `hide` and `show` are also emitted when a window is covered or minimized, and uncovered. */
  emitsOcclusion: boolean;
}

export function windowSystemOf(info: PlatformInfo): WindowSystem {
  const { platform, electronMajor, sessionType, ozone, ozoneHint } = info;
  const ozonePlatform = ozone || (electronMajor >= 38 ? 'auto' : ozoneHint);
  const isWayland =
    platform === 'linux' &&
    (ozonePlatform === 'wayland' || (ozonePlatform === 'auto' && sessionType === 'wayland'));
  return {
    isWayland,
    placesFrame: platform === 'linux' && !isWayland && electronMajor < 33,
    leavesFullScreenSlowly: platform === 'darwin',
    misreportsFullScreen: platform === 'win32',
    emitsOcclusion: platform === 'darwin',
  };
}

export type FullScreenEvent = 'enter-full-screen' | 'leave-full-screen';

/** @param isReported is the result of `isFullScreen()`. */
export const isInFullScreen = (
  isReported: boolean,
  lastEvent: FullScreenEvent | undefined,
  { misreportsFullScreen }: WindowSystem,
): boolean => isReported || (misreportsFullScreen && lastEvent === 'enter-full-screen');

/** What to do next with a window that is to be hidden. */
export function stepToHide(
  { isFullScreen, isLeavingFullScreen }: { isFullScreen: boolean; isLeavingFullScreen: boolean },
  { leavesFullScreenSlowly }: WindowSystem,
): 'hide' | 'leave-full-screen' | 'wait' {
  if (isLeavingFullScreen) return 'wait';
  return isFullScreen && leavesFullScreenSlowly ? 'leave-full-screen' : 'hide';
}

/**
 * Whether `setBounds` must be called a second time. On Windows, a call that moves a window to a display
 * with another scale rescales its size. A call within one display is exact.
 */
export const mustPlaceAgain = (wanted: Bounds, got: Bounds, { isWayland }: WindowSystem): boolean =>
  !isWayland && (got.width !== wanted.width || got.height !== wanted.height);

export interface VisibilityFlags {
  isVisible: boolean;
  isMinimized: boolean;
  isFocused: boolean;
  /** On macOS, hiding the app makes all its windows invisible until it is shown again. */
  isAppHidden: boolean;
}

/**
 * Works out a window's visibility from Electron's flags, which alone are ambiguous on some systems.
 *
 * @param last the visibility that was last set or observed.
 */
export function visibilityOf(
  seen: VisibilityFlags,
  last: Visibility,
  { isWayland }: WindowSystem,
): Visibility {
  if (seen.isAppHidden) return last;
  if (isWayland && last === 'minimized' && seen.isVisible && !seen.isFocused) return last;
  // A window that is minimized and then hidden still says that it is minimized.
  if (last === 'hidden' && !seen.isVisible) return last;
  return seen.isMinimized ? 'minimized' : seen.isVisible ? 'shown' : 'hidden';
}

/**
 * At a fractional display scale, `setBounds` and `getBounds` may each round both edges outwards by
 * a pixel.
 */
const MAX_ROUNDING_ERROR = 4;

/**
 * Corrects the bounds that Electron reports, using the last known bounds. Rounding errors are
 * removed, because they would add up each time the bounds are stored and set again. On Wayland,
 * which reports no position, the last known position is kept.
 */
export function correctBounds(
  read: Bounds,
  last: Bounds,
  scale: number,
  system: WindowSystem,
): Bounds {
  const tolerance = Number.isInteger(scale) ? 0 : MAX_ROUNDING_ERROR;
  const side = (name: keyof Bounds): number =>
    Math.abs(read[name] - last[name]) <= tolerance ? last[name] : read[name];
  const { x, y } = system.isWayland ? last : { x: side('x'), y: side('y') };
  return { x, y, width: side('width'), height: side('height') };
}
