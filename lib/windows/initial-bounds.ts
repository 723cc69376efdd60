/**
 * Decides where a window opens, from its entry in the list, its remembered bounds and its page's
 * options.
 */
import { isHairline } from './displays.js';
import {
  isComplete,
  isEnlarged,
  mergeBounds,
  normalBoundsOf,
  type Bounds,
  type ManagedWindow,
  type WindowChanges,
} from './window-entry.js';
import type { RememberedWindow } from './remembered.js';
import { requestedBounds } from './requested-bounds.js';

/** The fields of an entry that say where its window is. */
export type Place = Pick<WindowChanges, 'bounds' | 'normalBounds' | 'maximized' | 'fullScreen'>;

/** The options of `new BrowserWindow` that affect the window's size. */
export interface SizeOptions {
  width?: number;
  height?: number;
  resizable?: boolean;
}

/**
 * The bounds and the maximized and full-screen state that a window opens with. Each field of the
 * bounds comes from the first of these that has it:
 *
 * 1. what the app has requested since it started;
 * 2. the window's entry in the list, which may have been restored from disk;
 * 3. what `remember: true` stored for this window name.
 *
 * A field that the result leaves out comes from the page's options. For a window that is not
 * resizable, a size in the page's options also wins over 2 and 3.
 */
export function initialPlace(
  entry: ManagedWindow,
  remembered: RememberedWindow | undefined,
  options: SizeOptions = {},
): Place {
  const listed = normalBoundsOf(entry);
  const requested = requestedBounds(entry);
  // A size that the system squeezed (see `isSqueezed`) is never recorded, but a list that an
  // earlier release saved may hold such a size.
  const usable = isComplete(listed) && isHairline(listed) ? { x: listed.x, y: listed.y } : listed;
  const saved = mergeBounds<Partial<Bounds>>(remembered?.bounds ?? {}, usable);
  const isFixed = options.resizable === false;
  for (const side of ['width', 'height'] as const) {
    if (isFixed && options[side] !== undefined) delete saved[side];
  }
  const bounds = mergeBounds(saved, requested);

  // An entry with `bounds` asks for a normal window, so it overrides a remembered `maximized`.
  const wasMaximized = entry.maximized || (!entry.bounds && !!remembered?.maximized);
  const isMaximizeRequested = !!entry.maximized && (!isComplete(listed) || isComplete(requested));
  const maximized = isFixed ? isMaximizeRequested : wasMaximized;
  const { fullScreen } = entry;
  return isEnlarged({ maximized, fullScreen })
    ? { bounds: entry.bounds, normalBounds: bounds, maximized, fullScreen }
    : { bounds, normalBounds: undefined, maximized, fullScreen };
}
