import { createRecorder } from '../../../lib/debugger/traffic-buffer';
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

function drain(recorder) {
  const portions = [recorder.take()];
  while (portions.at(-1).hasMore) portions.push(recorder.take());
  return {
    portions,
    notices: envelopesOf(portions.map(({ notices }) => notices)),
    dropped: portions.reduce((sum, { dropped }) => sum + dropped, 0),
  };
}

test('past its count, it drops the oldest parcels and counts their messages', () => {
  const recorder = createRecorder();
  for (let n = 0; n < 50_010; n++) recorder.record(parcel(`${n}`, '0'));

  const { portions, notices, dropped } = drain(recorder);
  expect([dropped, notices.length]).toEqual([20, 50_000]);
  expect([notices[0].messages[0], notices.at(-1).messages[0]]).toEqual([10, 50_009]);
  expect(Math.max(...portions.map(({ notices }) => notices.length))).toBeLessThan(MiB);
  expect(recorder.take()).toEqual({ notices: '', dropped: 0, hasMore: false });
});

test('past its size, it does the same', () => {
  const recorder = createRecorder();
  const large = parcel(`"${'x'.repeat(20 * MiB)}"`);
  for (let n = 0; n < 5; n++) recorder.record(large);

  const { notices, dropped } = drain(recorder);
  expect([dropped, notices.length]).toEqual([2, 3]);
});

test('of a huge message it keeps the first fields and the size, and its neighbours whole', () => {
  const recorder = createRecorder();
  const huge = `{"type":"UPLOAD","id":7,"payload":"${'x'.repeat(33 * MiB)}"}`;
  recorder.record(parcel('{"type":"BEFORE"}', huge));

  expect(drain(recorder).notices.map(({ messages, fullSize }) => [messages, fullSize])).toEqual([
    [[{ type: 'BEFORE' }], undefined],
    [[{ type: 'UPLOAD', id: 7 }], huge.length],
  ]);
});
