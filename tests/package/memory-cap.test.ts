/** The router's limits bound main's memory. Each test floods a process that has a small heap. */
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

test('without the limit, the same input runs the process out of memory', async () => {
  await expect(flood('holdBytes', 'unlimited')).rejects.toThrow('heap out of memory');
});
