/** Decides where a window opens: from its entry, from what is remembered, and from its page. */
import {
  isComplete,
  isEnlarged,
  mergeBounds,
  normalBoundsOf,
  type Bounds,
  type WindowChanges,
} from './window-list.js';
import type { RememberedWindow } from './remembered.js';
import { requestedBounds } from './requested-bounds.js';

/** The fields of an entry that say where its window is. */
export type Place = Pick<WindowChanges, 'bounds' | 'normalBounds' | 'maximized' | 'fullScreen'>;

/** The options of `new BrowserWindow` that bear on its size. */
export interface SizeOptions {
  width?: number;
  height?: number;
  resizable?: boolean;
}

/** A squeezed size is not recorded, but a list that an earlier release saved may hold one. */
const THINNEST_SAVED = 4;

/**
 * What the app asks for comes first, then what the entry was saved with, then what is remembered.
 * A side that is left out of the result comes from the page's options.
 */
export function openingPlace(
  entry: WindowChanges,
  remembered: RememberedWindow | undefined,
  options: SizeOptions = {},
): Place {
  const listed = normalBoundsOf(entry);
  const requested = requestedBounds(entry);
  const saved = mergeBounds<Partial<Bounds>>(remembered?.bounds ?? {}, listed);
  const isFixed = options.resizable === false;
  const isSqueezed = isComplete(listed) && Math.min(listed.width, listed.height) < THINNEST_SAVED;
  for (const side of ['width', 'height'] as const) {
    if (isSqueezed || (isFixed && options[side] !== undefined)) delete saved[side];
  }
  const bounds = mergeBounds(saved, requested);

  // To ask for bounds is to ask for a window that is not maximized.
  const wasMaximized = entry.maximized || (!entry.bounds && !!remembered?.maximized);
  const isMaximizeRequested = !!entry.maximized && (!isComplete(listed) || isComplete(requested));
  const maximized = isFixed ? isMaximizeRequested : wasMaximized;
  const { fullScreen } = entry;
  return isEnlarged({ maximized, fullScreen })
    ? { bounds: entry.bounds, normalBounds: bounds, maximized, fullScreen }
    : { bounds, normalBounds: undefined, maximized, fullScreen };
}
