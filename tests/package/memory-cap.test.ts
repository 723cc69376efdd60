import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from '@jest/globals';

const CAP_MIB = 128;

const flood = (...args: string[]) =>
  promisify(execFile)(process.execPath, [
    `--max-old-space-size=${CAP_MIB}`,
    join(__dirname, 'fixtures/flood.cjs'),
    ...args,
  ]);

test.each(['holdBytes', 'holdTotalBytes', 'backlogBytes', 'messageBytes', 'depth'])(
  `input far past %s is refused within a heap of ${CAP_MIB} MiB`,
  async (limit) => {
    const { stdout } = await flood(limit);
    expect(JSON.parse(stdout)).toEqual({ codes: ['LIMIT_EXCEEDED'], stillWorks: true });
  },
);

test('without its limit, the same input does not fit', async () => {
  await expect(flood('holdBytes', 'unlimited')).rejects.toThrow('heap out of memory');
});
