/** In development: warns once of each local path that only one of main and a window lists. */
import type { Writer } from '../../replica/main/writers.js';
import { warn } from '../../values/development.js';
import type { LocalPaths } from './local-paths.js';

export function createUnequalPathsWarning(
  slicesInMain: readonly string[],
  local: LocalPaths,
): (writer: Writer) => void {
  const warned = new Set<string>();

  function warnOfExtra(paths: string[], others: string[], problem: string): void {
    for (const path of paths) {
      const isCovered = others.some((other) => `${path}.`.startsWith(`${other}.`));
      if (isCovered || warned.has(path)) continue;
      warned.add(path);
      warn(`sync.local: "${path}" ${problem}. List the same paths in every store`);
    }
  }

  return ({ outline, part, sender: { name } }) => {
    if (!outline) return;
    const isInSharedSlice = (keys: unknown): keys is string[] =>
      Array.isArray(keys) && slicesInMain.includes(keys[0]) && !!part?.includes(keys[0]);
    const list = (paths: readonly unknown[]): string[] =>
      paths.filter(isInSharedSlice).map((keys) => keys.join('.'));
    const [inMain, inWindow] = [list(local.paths), list(outline.localPaths)];
    warnOfExtra(
      inMain,
      inWindow,
      `is local in main but not in "${name}", which never gets a value`,
    );
    warnOfExtra(inWindow, inMain, `is local in "${name}" but not in main, which syncs the value`);
  };
}
