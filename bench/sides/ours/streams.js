// Main's side of the work with streams.
import { serve } from 'electron-redux-comm/rpc';
import { heapInUse, open } from '../../app/host.js';
import { chunkAt, lineAt } from '../../app/streams.js';

function openConsumer() {
  const streamOf = (itemAt) =>
    async function* (count) {
      for (let index = 0; index < count; index++) yield itemAt(index);
    };
  serve({ chunks: streamOf(chunkAt), lines: streamOf(lineAt) });
  return open({ role: 'a' });
}

export const streamWorks = {
  async stream({ kind, count }) {
    const page = await openConsumer();
    return () => page.readStream(kind, count);
  },

  /** Bytes lie outside the heap, so this watches all of main's resident memory. */
  async streamMemory({ count, waitMs }) {
    const page = await openConsumer();
    return async () => {
      await page.readStream('chunks', 1);
      heapInUse();
      const before = process.memoryUsage.rss();
      let peak = before;
      const timer = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 2);
      await page.readStream('chunks', count, waitMs);
      clearInterval(timer);
      return { extra: peak - before };
    };
  },
};
