import { joinPieces, sendInPieces } from '../../../lib/link/transports/frame-chunks';

test('frames of any length are put together again', () => {
  const frames = [0, 1, 119_999, 120_000, 120_001, 240_000].map((size) =>
    'abcdefg'.repeat(size).slice(0, size),
  );
  const received = [];
  const take = joinPieces((frame) => received.push(frame));
  for (const frame of frames) sendInPieces(frame, take);
  expect(received).toEqual(frames);
});

test('a frame with a piece that is no text, or one without end, costs only itself', () => {
  const received = [];
  const take = joinPieces((frame) => received.push(frame));
  const long = 'x'.repeat(2 ** 24);
  for (const pieces of [['a', {}, 'b'], Array(40).fill(long), ['c', 'd']]) {
    pieces.forEach((piece, at) => take(piece, at < pieces.length - 1));
  }
  expect(received).toEqual([null, null, 'cd']);
});
