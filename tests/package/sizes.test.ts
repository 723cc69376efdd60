/** Holds the sizes of the preload and of three typical pages, and what their bundles may contain. */
import { expect, test } from '@jest/globals';
import { checkout, node, SLOW_MS } from './support/consumer';

/** In bytes, minified and gzipped. Raise a limit only for something that every such page needs. */
const LIMITS = {
  'size-page-toolkit': 92_000,
  'size-page-calls': 37_540,
  'size-page-shared': 54_700,
  'size-preload': 2000,
};

/** Code for development, for main, or for a feature that none of these pages uses. */
const UNUSED =
  /mutation-check|-warning|-mistakes|(main-side|permit-action|restriction|rpc\/server)\.js|\/(router|persist|query|table|replica\/main)\//;

const MEASURE = `
  import { bundleForSize } from './bench/bundle.mjs';
  import { sizeRows } from './bench/rows.mjs';
  const bundles = {};
  for (const row of sizeRows) bundles[row.id] = await bundleForSize(row);
  console.log(JSON.stringify(bundles));`;

test(
  'a production bundle stays within its limit, and has no code that its page cannot use',
  async () => {
    const bundles: Record<string, { bytes: number; files: string[] }> = JSON.parse(
      await node(['--input-type=module', '--eval', MEASURE], checkout),
    );
    for (const [id, limit] of Object.entries(LIMITS)) {
      const { bytes, files } = bundles[id]!;
      const own = files.filter((file) => file.startsWith('dist/'));
      expect(own.length).toBeGreaterThan(0);
      const excess = Math.max(0, bytes - limit);
      expect([id, excess, own.filter((file) => UNUSED.test(file))]).toEqual([id, 0, []]);
    }
  },
  SLOW_MS,
);
