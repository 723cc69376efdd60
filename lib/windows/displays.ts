/**
 * Geometry checks that keep a window reachable on the displays, and that detect implausible sizes.
 */
import type { Bounds } from './window-entry.js';

/** This much of a window's top edge must be on a display, so that the user can drag the window. */
const MIN_DRAG_AREA = { width: 64, height: 16 };

/**
 * The OS Windows puts the invisible border of a maximized or snapped window up to this far outside
 * the display.
 */
const BORDER = 16;

const clamp = (value: number, min: number, max: number): number =>
  Math.min(Math.max(value, min), max);

/**
 * Rounds the bounds to whole pixels, and makes sure that the user can reach the window. If its
 * title bar is off every display, or it is larger than all displays together, the window is moved
 * and shrunk to fit the nearest display.
 *
 * @param areas the work area of each display.
 */
export function moveOntoDisplay(asked: Bounds, areas: readonly Bounds[]): Bounds {
  const bounds = {
    x: Math.round(asked.x),
    y: Math.round(asked.y),
    width: Math.round(asked.width),
    height: Math.round(asked.height),
  };
  const fits = (side: 'width' | 'height'): boolean =>
    bounds[side] <= areas.reduce((sum, area) => sum + area[side], 2 * BORDER);
  if (fits('width') && fits('height') && areas.some((area) => canBeDragged(bounds, area)))
    return bounds;

  const distance = ({ x, y }: Bounds): number => Math.hypot(x - bounds.x, y - bounds.y);
  const choices = areas.map((area) => moveInto(bounds, area));
  return choices.sort((a, b) => distance(a) - distance(b))[0] ?? bounds;
}

function canBeDragged({ x, y, width }: Bounds, area: Bounds): boolean {
  const overlap = Math.min(x + width, area.x + area.width) - Math.max(x, area.x);
  const isTopEdgeInside = y >= area.y - BORDER && y + MIN_DRAG_AREA.height <= area.y + area.height;
  return isTopEdgeInside && overlap >= Math.min(MIN_DRAG_AREA.width, width);
}

function moveInto(bounds: Bounds, area: Bounds): Bounds {
  const width = Math.min(bounds.width, area.width);
  const height = Math.min(bounds.height, area.height);
  return {
    x: clamp(bounds.x, area.x, area.x + area.width - width),
    y: clamp(bounds.y, area.y, area.y + area.height - height),
    width,
    height,
  };
}

/** A window whose width or height is below this many pixels is too small to use. */
const MIN_USABLE_SIZE = 32;

/** Whether the window is one pixel wide or high, which is the least that a system allows. */
export const isHairline = ({ width, height }: Bounds): boolean => Math.min(width, height) <= 1;

/**
 * Whether the system has shrunk a window to an unusable size, which can happen when monitors
 * change. Both the width and the height must have collapsed, or one of them to a single pixel. So a
 * toolbar that is only flat or only narrow does not count.
 *
 * @param seen the bounds that Electron reports.
 * @param known the bounds that were last read or set. A size that the app set never counts.
 * @param minimum the window's minimum width and height. A minimum that the app set is a valid size.
 */
export function isSqueezed(seen: Bounds, known: Bounds, minimum: readonly number[]): boolean {
  const sides = ['width', 'height'] as const;
  const isCollapsed = sides.every(
    (side, index) => seen[side] < MIN_USABLE_SIZE || seen[side] <= minimum[index]!,
  );
  const hasShrunk = sides.some(
    (side, index) =>
      seen[side] < Math.min(known[side], minimum[index] || MIN_USABLE_SIZE, MIN_USABLE_SIZE),
  );
  return hasShrunk && (isCollapsed || isHairline(seen));
}

/** The tallest plausible title bar, in pixels. */
export const MAX_TITLE_BAR_HEIGHT = 96;

/** Whether these could be the bounds of a maximized window. */
export function fillsDisplay({ width, height }: Bounds, areas: readonly Bounds[]): boolean {
  return areas.some(
    (area) =>
      Math.abs(width - area.width) <= 2 * BORDER &&
      Math.abs(height - area.height) <= MAX_TITLE_BAR_HEIGHT,
  );
}
