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

const NAMES = Object.keys(manifest.peerDependencies);
const isOptional = (name: string): boolean => name in manifest.peerDependenciesMeta;

test.each(NAMES.filter((name) => !isOptional(name)))(
  'the range of %s lists only tested major versions, each from its oldest tested release',
  (name) => {
    const oldestOfEach = versionsRun(name).filter(
      (version, index, all) => index === 0 || majorOf(version) !== majorOf(all[index - 1]!),
    );
    expect(manifest.peerDependencies[name]).toBe(oldestOfEach.map((v) => `^${v}`).join(' || '));
  },
);

// npm refuses a package whose optional peer is installed in another version, even if the app does not use that part.
test.each(NAMES.filter(isOptional))('any version of the optional %s may be installed', (name) => {
  expect(manifest.peerDependencies[name]).toBe('*');
});
