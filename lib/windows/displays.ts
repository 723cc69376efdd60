import type { Bounds } from './window-list.js';

/** So much of a window's top edge must be on a display for the user to take hold of it. */
const GRIP = { width: 64, height: 16 };

/** Windows puts the invisible border of a maximized or snapped window above the display. */
const BORDER = 16;

const clamp = (value: number, least: number, most: number): number =>
  Math.min(Math.max(value, least), most);

/**
 * Whole-pixel bounds that the user can reach. Those that are out of reach, or larger than all the
 * displays together, go wholly onto the nearest display.
 *
 * @param areas the work area of each display.
 */
export function bringOnDisplay(asked: Bounds, areas: readonly Bounds[]): Bounds {
  const bounds = {
    x: Math.round(asked.x),
    y: Math.round(asked.y),
    width: Math.round(asked.width),
    height: Math.round(asked.height),
  };
  const fits = (side: 'width' | 'height'): boolean =>
    bounds[side] <= areas.reduce((sum, area) => sum + area[side], 2 * BORDER);
  if (fits('width') && fits('height') && areas.some((area) => hasGrip(bounds, area))) return bounds;

  const distance = ({ x, y }: Bounds): number => Math.hypot(x - bounds.x, y - bounds.y);
  const choices = areas.map((area) => moveInto(bounds, area));
  return choices.sort((a, b) => distance(a) - distance(b))[0] ?? bounds;
}

function hasGrip({ x, y, width }: Bounds, area: Bounds): boolean {
  const overlap = Math.min(x + width, area.x + area.width) - Math.max(x, area.x);
  const isLevel = y >= area.y - BORDER && y + GRIP.height <= area.y + area.height;
  return isLevel && overlap >= Math.min(GRIP.width, width);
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

/** A width or height below this leaves the user nothing to work with. */
const SLIVER = 32;

/** Whether the window is one pixel wide or high, which is the least that a system allows. */
export const isHairline = ({ width, height }: Bounds): boolean => Math.min(width, height) <= 1;

/**
 * Whether the system has squeezed a window to a sliver, as a change of monitors can. A squeeze
 * collapses both the width and the height, so a bar that is merely flat or narrow does not count.
 *
 * @param known is what the window last was, or was told to be. So the app may ask for any size.
 * @param minimum is the window's minimum width and height. If the app set one, it allows that size.
 */
export function isSqueezed(seen: Bounds, known: Bounds, minimum: readonly number[]): boolean {
  const sides = ['width', 'height'] as const;
  const isCollapsed = sides.every(
    (side, index) => seen[side] < SLIVER || seen[side] <= minimum[index]!,
  );
  const hasShrunk = sides.some(
    (side, index) => seen[side] < Math.min(known[side], minimum[index] || SLIVER, SLIVER),
  );
  return hasShrunk && (isCollapsed || isHairline(seen));
}

/** The tallest title bar that is believed. */
export const TITLE_BAR = 96;

/** Whether these could be the bounds of a maximized window. */
export function fillsDisplay({ width, height }: Bounds, areas: readonly Bounds[]): boolean {
  return areas.some(
    (area) =>
      Math.abs(width - area.width) <= 2 * BORDER && Math.abs(height - area.height) <= TITLE_BAR,
  );
}
