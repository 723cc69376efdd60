/**
 * A long frame crosses Electron's IPC in pieces. Each copy on the way then reuses memory, and both
 * processes work at once, which nearly halves the time.
 */
const PIECE = 120_000;

/** Less than the longest string that V8 can make. */
const LONGEST_FRAME = 2 ** 29 - 1024;

export function sendInPieces(frame: string, send: (piece: string, hasMore?: true) => void): void {
  let start = 0;
  for (; frame.length - start > PIECE; start += PIECE)
    send(frame.slice(start, start + PIECE), true);
  send(frame.slice(start));
}

/** Gives the frame with its last piece. One that is too long, or not all text, is given as `null`. */
export function joinPieces(
  receive: (frame: string | null) => void,
): (piece: unknown, hasMore: unknown) => void {
  let start: string | null = '';
  return (piece, hasMore) => {
    const fits =
      typeof piece === 'string' && (start?.length ?? Infinity) + piece.length < LONGEST_FRAME;
    const frame = fits ? start + piece : null;
    start = hasMore ? frame : '';
    if (!hasMore) receive(frame);
  };
}
