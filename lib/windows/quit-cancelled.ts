/** How long a window may take to close during a quit, before the quit counts as cancelled. */
const CLOSE_TIMEOUT_MS = 10_000;

/** macOS puts off the close of a window that is entering or leaving full screen, for up to this long. */
const ANIMATION_MS = 3000;

export interface OpenWindow {
  wasAskedToClose: boolean;
  /** Whether the window is `closable`, and was open when the quit began. */
  isPartOfQuit: boolean;
}

/**
 * Whether a quit has been cancelled or has stalled, although Electron emitted no event for that.
 *
 * A quit asks every window to close at once, so an open window that was not asked means that the
 * quit will not finish. On macOS and Windows, Electron skips a window that is not `closable` and
 * gives up. It also waits for ever for a window that opens after the quit began. Any other window may
 * still be asked, when its animation ends.
 *
 * @param windows the windows that are still open.
 */
export function isQuitCancelled(windows: readonly OpenWindow[], elapsedMs: number): boolean {
  return windows.some(({ wasAskedToClose, isPartOfQuit }) =>
    wasAskedToClose ? elapsedMs > CLOSE_TIMEOUT_MS : !isPartOfQuit || elapsedMs > ANIMATION_MS,
  );
}
