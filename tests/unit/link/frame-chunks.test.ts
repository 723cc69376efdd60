import { joinPieces, sendInPieces } from '../../../lib/link/transports/frame-chunks';

test('frames of any length are reassembled from their pieces', () => {
  const frames = [0, 1, 119_999, 120_000, 120_001, 240_000].map((size) =>
    'abcdefg'.repeat(size).slice(0, size),
  );
  const received = [];
  const receivePiece = joinPieces((frame) => received.push(frame));
  for (const frame of frames) sendInPieces(frame, undefined, receivePiece);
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

test('blocks go in pieces of about 1 MiB, and arrive with their frame', () => {
  const blocks = [2 ** 20, 2000, 2 ** 19, 2 ** 19, 5].map((length) => new Uint8Array(length));
  const [received, pieces] = [[], []];
  const receivePiece = joinPieces((...whole) => received.push(whole));
  sendInPieces('first', blocks, (...piece) => (pieces.push(piece[0]), receivePiece(...piece)));
  sendInPieces('second', undefined, receivePiece);
  expect(pieces.slice(0, -1).map(({ length }) => length)).toEqual([1, 3, 1]);
  expect(received.map(([frame, own]) => [frame, own?.map((each) => blocks.indexOf(each))])).toEqual(
    [
      ['first', [0, 1, 2, 3, 4]],
      ['second', undefined],
    ],
  );
});

test.each([
  ['a small view of a large buffer', [new Uint8Array(9000).subarray(0, 9)]],
  ['too large', [new Uint8Array(2 ** 20 + 1)]],
  ['another class', [new Uint16Array(9)]],
  ['text', ['abc']],
  ['missing', Array(3)],
])('a frame is dropped if a block is %s', (_, blocks) => {
  const receive = jest.fn();
  const receivePiece = joinPieces(receive);
  receivePiece(blocks, true);
  receivePiece('frame', false);
  expect(receive.mock.calls).toEqual([[null, undefined]]);
});
