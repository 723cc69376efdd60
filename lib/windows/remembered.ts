/** What `remember: true` keeps of each window. docs/reference/windows.md has the stored format. */
import { expect } from '../values/check-arguments.js';
import {
  checkFields,
  isComplete,
  isSameBounds,
  normalBoundsOf,
  type Bounds,
  type ManagedWindow,
} from './window-entry.js';

export interface RememberedWindow {
  readonly name: string;
  /** The window's bounds when it is neither maximized nor full-screen. */
  readonly bounds: Readonly<Bounds>;
  readonly maximized: boolean;
}

/** The window that was opened or changed most recently comes last. */
export type RememberedList = readonly RememberedWindow[];

export const REMEMBERED_VERSION = 1;
export const MAX_REMEMBERED = 200;

/** What to store for an entry. `undefined` until all four fields of its normal bounds are known. */
export function toRemembered(entry: ManagedWindow): RememberedWindow | undefined {
  const bounds = normalBoundsOf(entry);
  if (!isComplete(bounds)) return undefined;
  return { name: entry.name, bounds, maximized: !!entry.maximized };
}

/** Adds or replaces a window. Beyond the limit, the oldest windows that are not open are forgotten. */
export function withRemembered(
  list: RememberedList,
  window: RememberedWindow,
  isOpen: (name: string) => boolean,
): RememberedList {
  const last = list.at(-1);
  const isSame =
    last?.name === window.name &&
    last.maximized === window.maximized &&
    isSameBounds(last.bounds, window.bounds);
  if (isSame) return list;
  const others = list.filter(({ name }) => name !== window.name);
  const excess = Math.max(0, others.length + 1 - MAX_REMEMBERED);
  const forgotten = new Set(others.filter(({ name }) => !isOpen(name)).slice(0, excess));
  return [...others.filter((other) => !forgotten.has(other)), window];
}

/** @throws CommError unless this is a remembered window. The file may have been edited. */
export function checkRemembered(row: unknown, path: string): asserts row is RememberedWindow {
  checkFields(row, path);
  const { bounds } = row as ManagedWindow;
  expect(bounds, `${path}.bounds`, ['x, y, width and height', () => isComplete(bounds)]);
}
