/**
 * Splits a long frame into pieces for Electron's IPC, and joins them again. With small pieces each
 * copy on the way can reuse memory, and both processes work in parallel. That nearly halves the
 * time.
 */

const PIECE_LENGTH = 120_000;

/** Less than the longest string that V8 can make. */
const MAX_FRAME_LENGTH = 2 ** 29 - 1024;

export function sendInPieces(frame: string, send: (piece: string, hasMore?: true) => void): void {
  let start = 0;
  for (; frame.length - start > PIECE_LENGTH; start += PIECE_LENGTH)
    send(frame.slice(start, start + PIECE_LENGTH), true);
  send(frame.slice(start));
}

/**
 * Returns a function that collects pieces, and calls `receive` with the frame after the last piece.
 * `receive` gets `null` if the frame is too long, or if any piece is not a string.
 */
export function joinPieces(
  receive: (frame: string | null) => void,
): (piece: unknown, hasMore: unknown) => void {
  let start: string | null = '';
  return (piece, hasMore) => {
    const fits =
      typeof piece === 'string' && (start?.length ?? Infinity) + piece.length < MAX_FRAME_LENGTH;
    const frame = fits ? start + piece : null;
    start = hasMore ? frame : '';
    if (!hasMore) receive(frame);
  };
}
