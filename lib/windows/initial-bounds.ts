/** Decides where a window opens: from its entry, from what is remembered, and from its page. */
import { isHairline } from './displays.js';
import {
  isComplete,
  isEnlarged,
  mergeBounds,
  normalBoundsOf,
  type Bounds,
  type ManagedWindow,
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

/**
 * What the app asks for comes first, then what the entry was saved with, then what is remembered.
 * A side that is left out of the result comes from the page's options.
 */
export function openingPlace(
  entry: ManagedWindow,
  remembered: RememberedWindow | undefined,
  options: SizeOptions = {},
): Place {
  const listed = normalBoundsOf(entry);
  const requested = requestedBounds(entry);
  // A squeezed size is not recorded, but a list that an earlier release saved may hold one.
  const usable = isComplete(listed) && isHairline(listed) ? { x: listed.x, y: listed.y } : listed;
  const saved = mergeBounds<Partial<Bounds>>(remembered?.bounds ?? {}, usable);
  const isFixed = options.resizable === false;
  for (const side of ['width', 'height'] as const) {
    if (isFixed && options[side] !== undefined) delete saved[side];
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
