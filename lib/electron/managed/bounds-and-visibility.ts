import type { BrowserWindow } from 'electron';
import {
  isEnlarged,
  isSameBounds,
  normalBoundsOf,
  type ManagedWindow,
  type WindowChanges,
} from '../../windows/window-list.js';
import { visibilityOf, type Visibility } from '../../windows/window-systems.js';
import { electron } from '../main-process.js';
import { createPlacement } from './frame-offset.js';
import { thisSystem } from './detect-window-system.js';

export type Observation = Required<Omit<WindowChanges, 'title' | 'params' | 'normalBounds'>> &
  Pick<WindowChanges, 'normalBounds'>;

/** Where a window is, how large, and whether it is in sight. */
export interface Appearance {
  /** Puts a new window where its entry says, without showing it. */
  prepare(): void;
  /** Shows, hides or focuses it as its entry says. */
  present(): void;
  /** Moves or enlarges it as far as its entry has changed, unless it is like that already. */
  arrange(before: ManagedWindow): void;
  /** `undefined` while it is on its way out of full screen. */
  observe(): Observation | undefined;
}

/** @param onAsk is called whenever the window manager is asked for something. */
export function createAppearance(
  window: BrowserWindow,
  getEntry: () => ManagedWindow,
  onAsk: () => void,
): Appearance {
  const system = thisSystem();
  const placement = createPlacement(window, system);
  let visibility: Visibility = 'hidden';
  /** Enlarging a window shows it, so one that is put away keeps its entry's wish until it is shown. */
  let isEnlargingDue = false;
  let isLeavingFullScreen = false;

  function look(): Visibility {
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
    isEnlargingDue = false;
    if (maximized && !window.isMaximized() && !window.isFullScreen()) window.maximize();
    if (fullScreen && !window.isFullScreen()) window.setFullScreen(true);
  }

  function present(): void {
    const { visibility: wanted = 'shown', focused } = getEntry();
    const actual = look();
    const needsFocus = wanted === 'shown' && focused && !window.isFocused();
    if (wanted === actual && !needsFocus) return;
    onAsk();
    if (wanted === 'hidden') {
      visibility = wanted;
      return window.hide();
    }

    if (actual === 'hidden') placement.expectFrame();
    const isMinimized = actual === 'minimized' || window.isMinimized();
    // Wayland has no request to restore a window, but one that is shown anew is not minimized.
    if (isMinimized && system.isWayland) window.hide();
    if (isMinimized) window.restore();
    // On Windows, a window that was minimized and hidden takes no input until `show` is called.
    if (needsFocus || system.isWayland || (isMinimized && actual === 'hidden')) window.show();
    else if (actual === 'hidden') window.showInactive();
    visibility = wanted;
    if (wanted === 'minimized') window.minimize();
    else if (isEnlargingDue) enlarge();
  }

  function place(): void {
    const entry = getEntry();
    onAsk();
    if (window.isFullScreen() && !entry.fullScreen) {
      isLeavingFullScreen = system.leavesFullScreenSlowly;
      window.setFullScreen(false);
      if (isLeavingFullScreen) return;
    }
    if (isEnlarged(entry)) {
      isEnlargingDue = true;
      if (look() === 'shown') enlarge();
      return;
    }
    isEnlargingDue = false;
    if (window.isMaximized()) window.unmaximize();
    placement.set(entry.bounds);
  }

  // The app may hide a minimized window itself, as for a tray. Only these events tell of that.
  if (!system.emitsOcclusion) {
    window.on('hide', () => (visibility = 'hidden'));
    window.on('show', () => (visibility = 'shown'));
  }

  window.on('leave-full-screen', () => {
    if (!isLeavingFullScreen) return;
    isLeavingFullScreen = false;
    setImmediate(() => window.isDestroyed() || place());
  });

  function enlargement(): Pick<Observation, 'maximized' | 'fullScreen'> {
    const { maximized = false, fullScreen = false } = getEntry();
    if (look() !== 'shown' || !window.isVisible()) return { maximized, fullScreen };
    // A full-screen window does not say whether it will be maximized afterwards.
    if (window.isFullScreen()) return { maximized, fullScreen: true };
    return { maximized: window.isMaximized(), fullScreen: false };
  }

  return {
    prepare() {
      placement.set(normalBoundsOf(getEntry()));
      isEnlargingDue = isEnlarged(getEntry());
      if (isEnlargingDue) placement.expectEnlarged();
    },
    present,
    arrange(before) {
      if (isLeavingFullScreen) return;
      const entry = getEntry();
      const isNew = (flag: 'maximized' | 'fullScreen', actual: boolean): boolean =>
        !entry[flag] !== !before[flag] && (!entry[flag] === actual || isEnlargingDue);
      // Bounds that came from the window itself are not set again: the user may be dragging it.
      const hasMoved =
        !isEnlarged(entry) &&
        !isSameBounds(entry.bounds, before.bounds) &&
        !isSameBounds(entry.bounds, placement.last());
      const isResized =
        isNew('maximized', window.isMaximized()) || isNew('fullScreen', window.isFullScreen());
      if (hasMoved || isResized) place();
    },
    observe() {
      if (isLeavingFullScreen) return undefined;
      // The user has restored a window that came back minimized.
      if (isEnlargingDue && look() === 'shown') return void place();
      const flags = enlargement();
      const { bounds } = getEntry();
      return {
        bounds: isEnlargingDue && bounds ? bounds : placement.get(),
        ...flags,
        ...(isEnlarged(flags) && { normalBounds: placement.getNormal() }),
        visibility,
        focused: visibility === 'shown' && window.isFocused(),
      };
    },
  };
}
