/** The limits of main's traffic buffer. */
import { createTrafficBuffer } from '../../../lib/debugger/traffic-buffer';
import { joinMessages } from '../../../lib/link/frames';
import { MiB } from '../../../lib/link/limits';
import { envelopesOf } from '../../support/wire';

const parcel = (...messages) => ({
  kind: 'parcel',
  outcome: 'sent',
  topic: 'action',
  from: 'a',
  to: 'b',
  body: joinMessages(messages),
});

function drain(buffer) {
  const batches = [buffer.readBatch()];
  while (batches.at(-1).hasMore) batches.push(buffer.readBatch());
  return {
    batches,
    notices: envelopesOf(batches.map(({ notices }) => notices)),
    dropped: batches.reduce((sum, { dropped }) => sum + dropped, 0),
  };
}

test('over its count limit, the buffer drops the oldest parcels and counts their messages', () => {
  const buffer = createTrafficBuffer();
  for (let n = 0; n < 50_010; n++) buffer.record(parcel(`${n}`, '0'));

  const { batches, notices, dropped } = drain(buffer);
  expect([dropped, notices.length]).toEqual([20, 50_000]);
  expect([notices[0].messages[0], notices.at(-1).messages[0]]).toEqual([10, 50_009]);
  expect(Math.max(...batches.map(({ notices }) => notices.length))).toBeLessThan(MiB);
  expect(buffer.readBatch()).toEqual({ notices: '', dropped: 0, hasMore: false });
});

test('over its size limit, the buffer drops the oldest parcels', () => {
  const buffer = createTrafficBuffer();
  const large = parcel(`"${'x'.repeat(20 * MiB)}"`);
  for (let n = 0; n < 5; n++) buffer.record(large);

  const { notices, dropped } = drain(buffer);
  expect([dropped, notices.length]).toEqual([2, 3]);
});

test('a huge message is cut to its first fields and size, and the rest of its parcel is intact', () => {
  const buffer = createTrafficBuffer();
  const huge = `{"type":"UPLOAD","id":7,"payload":"${'x'.repeat(33 * MiB)}"}`;
  buffer.record(parcel('{"type":"BEFORE"}', huge));

  expect(drain(buffer).notices.map(({ messages, fullSize }) => [messages, fullSize])).toEqual([
    [[{ type: 'BEFORE' }], undefined],
    [[{ type: 'UPLOAD', id: 7 }], huge.length],
  ]);
});
