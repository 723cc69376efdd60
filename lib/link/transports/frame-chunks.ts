/**
 * Splits a long frame into pieces for Electron's IPC, and joins them again. With small pieces each
 * copy on the way can reuse memory, and both processes work in parallel. That nearly halves the
 * time. A frame's blocks of bytes go ahead of its text, a few in each piece.
 */
import { BLOCK_SIZE, isBlock, sizeOfBlocks, type Blocks } from '../../codec/blocks.js';

export type Piece = string | Blocks;

const PIECE_LENGTH = 120_000;

/** Less than the longest string that V8 can make. */
const MAX_FRAME_SIZE = 2 ** 29 - 1024;

export function sendInPieces(
  frame: string,
  blocks: Blocks | undefined,
  send: (piece: Piece, hasMore?: true) => void,
): void {
  for (let start = 0, end = 0; blocks && start < blocks.length; start = end) {
    for (let size = 0; end < blocks.length && size < BLOCK_SIZE;) size += blocks[end++]!.length;
    send(blocks.slice(start, end), true);
  }
  let start = 0;
  for (; frame.length - start > PIECE_LENGTH; start += PIECE_LENGTH)
    send(frame.slice(start, start + PIECE_LENGTH), true);
  send(frame.slice(start));
}

/**
 * Returns a function that collects pieces, and calls `receive` with the frame after the last piece.
 * `receive` gets `null` if the frame is too large, or if any piece is malformed.
 */
export function joinPieces(
  receive: (frame: string | null, blocks?: Blocks) => void,
): (piece: unknown, hasMore: unknown) => void {
  let text: string | null = '';
  let blocks: Blocks[number][] | undefined;
  let size = 0;
  return (piece, hasMore) => {
    const isText = typeof piece === 'string';
    const areBlocks = Array.isArray(piece) && [...piece].every(isBlock);
    size += isText ? piece.length : areBlocks ? sizeOfBlocks(piece) : Infinity;
    if (size >= MAX_FRAME_SIZE) [text, blocks] = [null, undefined];
    else if (isText) text += piece;
    else for (const block of piece as Blocks) (blocks ??= []).push(block);
    if (hasMore) return;
    const whole = [text, blocks] as const;
    [text, blocks, size] = ['', undefined, 0];
    receive(...whole);
  };
}
