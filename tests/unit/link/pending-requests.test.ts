import { getEventListeners } from 'node:events';
import { createPendingRequests } from '../../../lib/link/pending-requests';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function setUp() {
  const callbacks = { onTimeout: jest.fn(), onAbort: jest.fn(), onEmpty: jest.fn() };
  const requests = createPendingRequests(callbacks);
  const start = (options = {}) => {
    const request = { id: requests.nextId(), options };
    requests.add(request);
    requests.watch(request);
    return request;
  };
  return { requests, start, ...callbacks };
}

const listenerCount = (signal) => getEventListeners(signal, 'abort').length;

test('a request is found by its id until it is deleted, and is deleted only once', () => {
  const { requests, start, onEmpty } = setUp();
  const [first, second] = [start(), start()];
  expect(requests.get(second.id)).toBe(second);
  expect([requests.delete(first), requests.delete(first)]).toEqual([true, false]);
  expect([requests.get(first.id), [...requests.values()]]).toEqual([undefined, [second]]);
  expect([requests.isEmpty(), onEmpty.mock.calls.length]).toEqual([false, 0]);

  requests.delete(second);
  requests.delete(second);
  expect([requests.isEmpty(), onEmpty.mock.calls.length]).toEqual([true, 1]);
});

test('a request without a timeout has no timer', () => {
  setUp().start();
  expect(jest.getTimerCount()).toBe(0);
});

test('the timeout counts from watch(), not from add()', () => {
  const { requests, onTimeout } = setUp();
  const request = { id: requests.nextId(), options: { timeoutMs: 100 } };
  requests.add(request);
  jest.advanceTimersByTime(500);
  requests.watch(request);
  jest.advanceTimersByTime(99);
  expect(onTimeout).not.toHaveBeenCalled();
  jest.advanceTimersByTime(1);
  expect(onTimeout.mock.calls).toEqual([[request]]);
});

test('a timeout too long for setTimeout does not fire at once', () => {
  const { start, onTimeout } = setUp();
  start({ timeoutMs: Infinity });
  jest.advanceTimersByTime(1_000_000);
  expect(onTimeout).not.toHaveBeenCalled();
});

test('deleting a request releases its timer and its abort listener', () => {
  const { requests, start } = setUp();
  const { signal } = new AbortController();
  requests.delete(start({ signal, timeoutMs: 100 }));
  expect([jest.getTimerCount(), listenerCount(signal)]).toEqual([0, 0]);
});

test('requests that share a signal share one listener, and only pending ones are aborted', () => {
  const { requests, start, onAbort } = setUp();
  onAbort.mockImplementation(requests.delete);
  const controller = new AbortController();
  const { signal } = controller;
  const [first, second, third] = [start({ signal }), start({ signal }), start({ signal })];
  const unrelated = start({ signal: new AbortController().signal });
  requests.delete(second);
  expect(listenerCount(signal)).toBe(1);

  controller.abort();
  expect(onAbort.mock.calls).toEqual([[first], [third]]);
  expect([listenerCount(signal), [...requests.values()]]).toEqual([0, [unrelated]]);
});

test('a signal can be used again after its requests have ended', () => {
  const { requests, start, onAbort } = setUp();
  const controller = new AbortController();
  requests.delete(start({ signal: controller.signal }));
  const later = start({ signal: controller.signal });
  controller.abort();
  expect(onAbort.mock.calls).toEqual([[later]]);
});
