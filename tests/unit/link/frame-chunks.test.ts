import { joinPieces, sendInPieces } from '../../../lib/link/transports/frame-chunks';

test('frames of any length are reassembled from their pieces', () => {
  const frames = [0, 1, 119_999, 120_000, 120_001, 240_000].map((size) =>
    'abcdefg'.repeat(size).slice(0, size),
  );
  const received = [];
  const receivePiece = joinPieces((frame) => received.push(frame));
  for (const frame of frames) sendInPieces(frame, receivePiece);
  expect(received).toEqual(frames);
});

test('a frame that is too long or has a non-string piece is dropped, and the next is intact', () => {
  const received = [];
  const receivePiece = joinPieces((frame) => received.push(frame));
  const long = 'x'.repeat(2 ** 24);
  for (const pieces of [['a', {}, 'b'], Array(40).fill(long), ['c', 'd']]) {
    pieces.forEach((piece, at) => receivePiece(piece, at < pieces.length - 1));
  }
  expect(received).toEqual([null, null, 'cd']);
});
