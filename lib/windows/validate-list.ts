import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import { encodeParams } from '../link/window-info.js';
import { describe, suggest } from '../values/error-text.js';
import { checkWindow, type ManagedWindow } from './window-list.js';

export interface CheckedList {
  list: ManagedWindow[];
  errors: CommErrorPayload[];
}

/**
 * Sorts out a list that may have come from a page, a disk or the app's own reducer. A bad entry is
 * left out; but a window that is open is not closed for it, and keeps its last good entry.
 */
export function checkList(
  entries: readonly unknown[],
  pages: readonly string[],
  lastGood: (name: string) => ManagedWindow | undefined,
): CheckedList {
  const byName = new Map<string, ManagedWindow>();
  const errors: CommErrorPayload[] = [];

  for (const [index, entry] of entries.entries()) {
    const path = `windows.${index}`;
    try {
      checkWindow(entry, path);
      if (entry.params !== lastGood(entry.name)?.params) encodeParams(entry.params);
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
      const kept = typeof target === 'string' && !byName.has(target) && lastGood(target);
      if (kept) byName.set(kept.name, kept);
    }
  }
  return { list: [...byName.values()], errors };
}
