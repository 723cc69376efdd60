/** How long a window that was asked to close, and has not refused, may take over it. */
const CLOSING_MS = 10_000;

/**
 * Whether a quit has come to nothing, though no event has said so. A quit asks every window to
 * close at once. On macOS and Windows it skips one that is not `closable`, and gives up; and it
 * waits for ever for one that opens later.
 *
 * @param windows are those that are still open.
 */
export function isQuitOff(windows: readonly { wasAsked: boolean }[], elapsedMs: number): boolean {
  return windows.some(({ wasAsked }) => !wasAsked || elapsedMs > CLOSING_MS);
}
