/** Runs the examples of docs/testing.md, which together are one test file, on the packed library. */
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { transformSync } from 'esbuild';
import {
  checkout,
  makeConsumer,
  node,
  pack,
  REQUIRED,
  SLOW_MS,
  writeFiles,
} from './support/consumer';
import { readPage } from './support/markdown';

test(
  'every test in the testing guide passes',
  async () => {
    const examples = readPage(join(checkout, 'docs/testing.md')).codeBlocks.map(({ code }) => code);
    const folder = await makeConsumer(await pack(), [...REQUIRED, '@reduxjs/toolkit']);
    const { code } = transformSync(examples.join('\n'), { loader: 'ts' });
    writeFiles(folder, { 'guide.test.mjs': code });

    const report = await node(['--test-reporter=tap', 'guide.test.mjs'], folder);

    expect(report).toContain(`# pass ${examples.length}\n# fail 0\n`);
  },
  SLOW_MS,
);
