/**
 * Main may get the reducer for a synced slice late, as with a lazy slice. Until then, a window's changes
 * to that slice stay in the window, and main's value will replace them. This file reports both.
 */
import type { Link } from '../../link/types.js';
import { diff } from '../../patch/diff.js';
import type { PlainObject } from '../../values/container-kinds.js';
import { read } from '../../values/maps.js';

export interface MissingReducers {
  /** The window has changed a slice that main has not sent. */
  onLocalChange(slice: string): void;
  /** Call this before the store takes main's values. `slices` are those that main should have sent. */
  check(fromMain: PlainObject, slices: readonly string[]): void;
}

export function watchMissingReducers(link: Link, getState: () => unknown): MissingReducers {
  const missingInMain = new Set<string>();
  const changedLocally = new Set<string>();

  function onMissing(name: string): void {
    if (missingInMain.has(name)) return;
    missingInMain.add(name);
    const message = `main's store has no reducer for "${name}", which is not synced until it has`;
    link.report({ code: 'NO_MAIN_STORE', message, path: name });
  }

  function onPresent(name: string, value: unknown): void {
    if (
      missingInMain.has(name) &&
      changedLocally.has(name) &&
      diff(read(getState(), name), value)
    ) {
      const message = `changes to "${name}" were undone: main had no reducer for it at the time`;
      link.report({ code: 'WRITE_LOST', message, path: name });
    }
    missingInMain.delete(name);
    changedLocally.delete(name);
  }

  return {
    onLocalChange: (slice) => void changedLocally.add(slice),
    check(fromMain, slices) {
      for (const name of slices) {
        if (Object.hasOwn(fromMain, name)) onPresent(name, fromMain[name]);
        else onMissing(name);
      }
    },
  };
}
