import { MiB } from '../../../lib/link/limits';
import { createBackpressureQueue } from '../../../lib/router/backpressure-queue';

function start(limit) {
  const frames = [];
  const backlog = createBackpressureQueue((frame) => frames.push(frame), limit);
  const offer = (length, parcel) => {
    const wasTaken = backlog.offer('x'.repeat(length), { tracked: parcel });
    backlog.flush();
    return wasTaken;
  };
  const lastPing = () => Number([...frames.join('').matchAll(/"upTo":(\d+)/g)].at(-1)?.[1]);
  return { backlog, frames, offer, lastPing };
}

test('a ping is sent only after a tracked parcel or a large amount of data', () => {
  const { offer, lastPing } = start(Infinity);
  offer(10);
  expect(lastPing()).toBeNaN();
  offer(10, 'parcel');
  expect(lastPing()).toBe(20);
  offer(MiB);
  expect(lastPing()).toBe(MiB + 20);
});

test('after an overflow, the queue rejects everything until all it sent is acknowledged', () => {
  const { backlog, offer } = start(1000);
  expect([offer(400), offer(400), offer(400), offer(1)]).toEqual([true, true, false, false]);
  expect([backlog.acknowledge(400), offer(1)]).toEqual([false, false]);
  expect([backlog.acknowledge(800), offer(1)]).toEqual([true, true]);
});

test('the queue accepts a text over the limit if no acknowledgement is outstanding', () => {
  const { offer } = start(1000);
  expect([offer(10), offer(5000), offer(10)]).toEqual([true, true, false]);
});

test('data beyond the in-flight limit stays queued, and cannot be acknowledged', () => {
  const { backlog, frames, offer } = start(Infinity);
  offer(4 * MiB, 'sent');
  offer(10, 'waiting');
  expect(frames).toHaveLength(1);
  backlog.acknowledge(Number.MAX_SAFE_INTEGER);
  expect(backlog.size()).toBe(10);
  expect(backlog.abandon()).toEqual([{ parcel: 'waiting', wasSent: false }]);
});
