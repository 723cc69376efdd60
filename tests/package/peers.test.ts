import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { checkout, manifest } from './support/consumer';

const versionOf = (folder: string): string =>
  JSON.parse(readFileSync(join(checkout, 'node_modules', folder, 'package.json'), 'utf8')).version;

/** The versions that tests run on: the `oldest-peers` project's alias, if any, and the usual one. */
function versionsRun(name: string): string[] {
  const aliases = Object.keys(manifest.devDependencies).filter((alias) =>
    manifest.devDependencies[alias].startsWith(`npm:${name}@`),
  );
  return [...aliases, name].map(versionOf);
}

const majorOf = (version: string) => Number.parseInt(version);

test.each(Object.keys(manifest.peerDependencies).filter((name) => name !== 'electron'))(
  'the range of %s has only major versions that are run, each from the oldest that is',
  (name) => {
    const oldestOfEach = versionsRun(name).filter(
      (version, index, all) => index === 0 || majorOf(version) !== majorOf(all[index - 1]!),
    );
    expect(manifest.peerDependencies[name]).toBe(oldestOfEach.map((v) => `^${v}`).join(' || '));
  },
);

test('the range of electron goes from the pinned build to the one whose types are checked', () => {
  const script = readFileSync(join(checkout, 'scripts/electron/pinned.mjs'), 'utf8');
  const [, pinned] = /VERSION = '(.*)'/.exec(script)!;
  const beyond = majorOf(versionOf('electron')) + 1;
  expect(manifest.peerDependencies.electron).toBe(`>=${pinned} <${beyond}`);
});
