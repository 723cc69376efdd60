/** Applies an entry's bounds, visibility and focus to a `BrowserWindow`, and reads them back. */
import type { BrowserWindow } from 'electron';
import {
  isEnlarged,
  isSameBounds,
  normalBoundsOf,
  type ManagedWindow,
  type WindowChanges,
} from '../../windows/window-entry.js';
import {
  isInFullScreen,
  stepToHide,
  visibilityOf,
  type FullScreenEvent,
  type Visibility,
} from '../../windows/window-systems.js';
import { electron } from '../main-process.js';
import { createPlacement } from './frame-offset.js';
import { detectWindowSystem } from './detect-window-system.js';

export type Observation = Required<Omit<WindowChanges, 'title' | 'params' | 'normalBounds'>> &
  Pick<WindowChanges, 'normalBounds'>;

/** Controls a window's position, size, visibility and focus. */
export interface Appearance {
  /** Positions a new window as its entry says, without showing it. */
  prepare(): void;
  /** Shows, hides, minimizes or focuses the window as its entry says. */
  applyVisibility(): void;
  /**
   * Moves, resizes, maximizes or makes full-screen, if the entry has changed since `before` and the
   * window does not match it already.
   */
  applyBounds(before: ManagedWindow): void;
  /** The window's actual state. `undefined` during a transition, such as leaving full screen. */
  observe(): Observation | undefined;
}

/** @param onRequest is called whenever a change is requested from the window manager. */
export function createAppearance(
  window: BrowserWindow,
  getEntry: () => ManagedWindow,
  onRequest: () => void,
): Appearance {
  const system = detectWindowSystem();
  let lastFullScreenEvent: FullScreenEvent | undefined;
  const isFullScreen = (): boolean =>
    isInFullScreen(window.isFullScreen(), lastFullScreenEvent, system);
  window.on('enter-full-screen', () => (lastFullScreenEvent = 'enter-full-screen'));
  window.on('leave-full-screen', () => (lastFullScreenEvent = 'leave-full-screen'));
  const placement = createPlacement(window, system, isFullScreen);
  let visibility: Visibility = 'hidden';
  /**
   * Maximizing a window or making it full-screen also shows it. So for a hidden or minimized
   * window, that step is put off until the window is shown.
   */
  let isEnlargePending = false;
  let isLeavingFullScreen = false;

  function readVisibility(): Visibility {
    const seen = {
      isVisible: window.isVisible(),
      isMinimized: window.isMinimized(),
      isFocused: window.isFocused(),
      isAppHidden: !!electron.app.isHidden?.(),
    };
    return (visibility = visibilityOf(seen, visibility, system));
  }

  function enlarge(): void {
    const { maximized, fullScreen } = getEntry();
    isEnlargePending = false;
    if (maximized && !window.isMaximized() && !isFullScreen()) window.maximize();
    if (fullScreen && !isFullScreen()) window.setFullScreen(true);
  }

  function hide(): void {
    const step = stepToHide({ isFullScreen: isFullScreen(), isLeavingFullScreen }, system);
    if (step === 'hide') {
      visibility = 'hidden';
      window.hide();
    } else if (step === 'leave-full-screen') {
      isLeavingFullScreen = true;
      window.setFullScreen(false);
    }
  }

  function applyVisibility(): void {
    const { visibility: wanted = 'shown', focused } = getEntry();
    const actual = readVisibility();
    const needsFocus = wanted === 'shown' && focused && !window.isFocused();
    if (wanted === actual && !needsFocus) return;
    onRequest();
    if (wanted === 'hidden') return hide();

    if (actual === 'hidden') placement.expectFrame();
    const isMinimized = actual === 'minimized' || window.isMinimized();
    // Wayland has no request to restore a minimized window, but hiding and showing it has that
    // effect.
    if (isMinimized && system.isWayland) window.hide();
    if (isMinimized) window.restore();
    // On Windows, a window that was minimized and hidden takes no input until `show` is called.
    if (needsFocus || system.isWayland || (isMinimized && actual === 'hidden')) window.show();
    else if (actual === 'hidden') window.showInactive();
    visibility = wanted;
    if (wanted === 'minimized') window.minimize();
    else if (isEnlargePending) enlarge();
  }

  function moveOrEnlarge(): void {
    const entry = getEntry();
    onRequest();
    if (isFullScreen() && !entry.fullScreen) {
      isLeavingFullScreen = system.leavesFullScreenSlowly;
      window.setFullScreen(false);
      if (isLeavingFullScreen) return;
    }
    if (isEnlarged(entry)) {
      isEnlargePending = true;
      if (readVisibility() === 'shown') enlarge();
      return;
    }
    isEnlargePending = false;
    if (window.isMaximized()) window.unmaximize();
    placement.set(entry.bounds);
  }

  // The app may hide a minimized window itself, for example to minimize to the tray. The window
  // still reports that it is minimized, so only these events reveal the change.
  if (!system.emitsOcclusion) {
    window.on('hide', () => (visibility = 'hidden'));
    window.on('show', () => (visibility = 'shown'));
  }

  window.on('leave-full-screen', () => {
    if (!isLeavingFullScreen) return;
    isLeavingFullScreen = false;
    setImmediate(() => {
      if (window.isDestroyed()) return;
      // A hidden window whose entry says `fullScreen` goes back to full screen when it is shown.
      if (getEntry().visibility === 'hidden') hide();
      moveOrEnlarge();
    });
  });

  function readEnlargedFlags(): Pick<Observation, 'maximized' | 'fullScreen'> {
    const { maximized = false, fullScreen = false } = getEntry();
    if (readVisibility() !== 'shown' || !window.isVisible()) return { maximized, fullScreen };
    // A full-screen window does not say whether it will be maximized afterwards.
    if (isFullScreen()) return { maximized, fullScreen: true };
    return { maximized: window.isMaximized(), fullScreen: false };
  }

  return {
    prepare() {
      placement.set(normalBoundsOf(getEntry()));
      isEnlargePending = isEnlarged(getEntry());
      if (isEnlargePending) placement.expectEnlarged();
    },
    applyVisibility,
    applyBounds(before) {
      if (isLeavingFullScreen) return;
      const entry = getEntry();
      const isNew = (flag: 'maximized' | 'fullScreen', actual: boolean): boolean =>
        !entry[flag] !== !before[flag] && (!entry[flag] === actual || isEnlargePending);
      // Bounds that came from the window itself are not set again: the user may be dragging it.
      const hasMoved =
        !isEnlarged(entry) &&
        !isSameBounds(entry.bounds, before.bounds) &&
        !isSameBounds(entry.bounds, placement.last());
      const isResized =
        isNew('maximized', window.isMaximized()) || isNew('fullScreen', isFullScreen());
      if (hasMoved || isResized) moveOrEnlarge();
    },
    observe() {
      if (isLeavingFullScreen) return undefined;
      // The user has restored a window that was opened minimized, so enlarge it as its entry says.
      if (isEnlargePending && readVisibility() === 'shown') return void moveOrEnlarge();
      const flags = readEnlargedFlags();
      const { bounds } = getEntry();
      return {
        bounds: isEnlargePending && bounds ? bounds : placement.get(),
        ...flags,
        ...(isEnlarged(flags) && { normalBounds: placement.getNormal() }),
        visibility,
        focused: visibility === 'shown' && window.isFocused(),
      };
    },
  };
}
