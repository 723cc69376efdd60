/** The ranges in `peerDependencies` match the versions that the tests run on. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { checkout, manifest } from './support/consumer';

const versionOf = (folder: string): string =>
  JSON.parse(readFileSync(join(checkout, 'node_modules', folder, 'package.json'), 'utf8')).version;

/** The versions that tests run on: the `oldest-peers` project's aliases, and the usual one. */
function versionsRun(name: string): string[] {
  const aliases = Object.keys(manifest.devDependencies).filter((alias) =>
    manifest.devDependencies[alias].startsWith(`npm:${name}@`),
  );
  return [...aliases, name]
    .map(versionOf)
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
}

const majorOf = (version: string) => Number.parseInt(version);

// tests/electron/package.test.ts installs the oldest of these, and runs that.
const RUN_BY_PLAYWRIGHT = ['@playwright/test', 'playwright-core'];
// These two have no upper bound. Only /toolkit needs RTK 2, and a range would make npm refuse apps
// that use RTK 1 with the other entries.
const WITHOUT_END = ['electron', '@reduxjs/toolkit'];
const NAMES = Object.keys(manifest.peerDependencies);

test.each(NAMES.filter((name) => ![...WITHOUT_END, ...RUN_BY_PLAYWRIGHT].includes(name)))(
  'the range of %s lists only tested major versions, each from its oldest tested release',
  (name) => {
    const oldestOfEach = versionsRun(name).filter(
      (version, index, all) => index === 0 || majorOf(version) !== majorOf(all[index - 1]!),
    );
    expect(manifest.peerDependencies[name]).toBe(oldestOfEach.map((v) => `^${v}`).join(' || '));
  },
);

test('the range of electron starts at the oldest pinned build, and has no upper bound', () => {
  const script = readFileSync(join(checkout, 'scripts/electron/pinned.mjs'), 'utf8');
  const [, oldest] = /version: '(.*)'/.exec(script)!;
  expect(manifest.peerDependencies.electron).toBe(`>=${oldest}`);
});
