import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import { encodeParams } from '../link/window-info.js';
import { describe, suggest } from '../values/error-text.js';
import { checkWindow, type ManagedWindow } from './window-entry.js';

export interface ValidatedList {
  list: ManagedWindow[];
  errors: CommErrorPayload[];
}

/**
 * Splits a window list into its valid entries and errors. The list cannot be trusted, because it
 * may come from a page, a file or the app's own reducer.
 *
 * An invalid entry is left out. But if its window is already open, the last valid entry is used
 * instead, so that the mistake does not close the window.
 */
export function validateList(
  entries: readonly unknown[],
  pages: readonly string[],
  lastValidEntry: (name: string) => ManagedWindow | undefined,
): ValidatedList {
  const byName = new Map<string, ManagedWindow>();
  const errors: CommErrorPayload[] = [];

  for (const [index, entry] of entries.entries()) {
    const path = `windows.${index}`;
    try {
      checkWindow(entry, path);
      if (entry.params !== lastValidEntry(entry.name)?.params) encodeParams(entry.params);
      if (!pages.includes(entry.page)) {
        const message = `${path}.page: main has no page ${describe(entry.page)}; ${suggest(entry.page, pages)}`;
        throw new CommError('NOT_ALLOWED', message, { path: `${path}.page` });
      }
      if (byName.has(entry.name)) {
        const message = `${path}.name: ${describe(entry.name)} is listed twice`;
        throw new CommError('NAME_TAKEN', message, { path: `${path}.name` });
      }
      byName.set(entry.name, entry);
    } catch (thrown) {
      const error = toPayload(thrown, 'INVALID_OPTION');
      const target = (entry as Partial<ManagedWindow> | null)?.name;
      errors.push(typeof target === 'string' ? { ...error, target } : error);
      const kept = typeof target === 'string' && !byName.has(target) && lastValidEntry(target);
      if (kept) byName.set(kept.name, kept);
    }
  }
  return { list: [...byName.values()], errors };
}
