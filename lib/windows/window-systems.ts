/** What differs between window systems. Few of them can be run in a test, so all of this is pure. */
import type { Bounds, ManagedWindow } from './window-list.js';

export type Visibility = NonNullable<ManagedWindow['visibility']>;

export interface Machine {
  platform: string;
  electronMajor: number;
  /** `XDG_SESSION_TYPE`, and the switches `--ozone-platform` and `--ozone-platform-hint`. */
  sessionType?: string;
  ozone?: string;
  ozoneHint?: string;
}

export interface System {
  /** It tells no position and no minimized state, and cannot show a window without focusing it. */
  isWayland: boolean;
  /** `setBounds` may place the corner of the frame, where `getBounds` gives that of the content. */
  placesFrame: boolean;
  /** `setBounds` does nothing until `leave-full-screen`. */
  leavesFullScreenSlowly: boolean;
  /** `hide` and `show` are also emitted when a window is covered or minimized, and uncovered. */
  emitsOcclusion: boolean;
}

export function systemOf(machine: Machine): System {
  const { platform, electronMajor, sessionType, ozone, ozoneHint } = machine;
  const asked = ozone || (electronMajor >= 38 ? 'auto' : ozoneHint);
  const isWayland =
    platform === 'linux' &&
    (asked === 'wayland' || (asked === 'auto' && sessionType === 'wayland'));
  return {
    isWayland,
    placesFrame: platform === 'linux' && !isWayland && electronMajor < 33,
    leavesFullScreenSlowly: platform === 'darwin',
    emitsOcclusion: platform === 'darwin',
  };
}

export interface Sighting {
  isVisible: boolean;
  isMinimized: boolean;
  isFocused: boolean;
  /** On macOS, hiding the app makes all its windows invisible until it is shown again. */
  isAppHidden: boolean;
}

/** @param last is what the window was last told, or seen, to be. */
export function visibilityOf(seen: Sighting, last: Visibility, { isWayland }: System): Visibility {
  if (seen.isAppHidden) return last;
  if (isWayland && last === 'minimized' && seen.isVisible && !seen.isFocused) return last;
  // A window that is minimized and then hidden still says that it is minimized.
  if (last === 'hidden' && !seen.isVisible) return last;
  return seen.isMinimized ? 'minimized' : seen.isVisible ? 'shown' : 'hidden';
}

/** At a fractional scale, each of setting and reading may round both edges outwards. */
const ROUNDING = 4;

/** Bounds as they were read, less the errors of reading: fed back, those would add up. */
export function trueBounds(read: Bounds, last: Bounds, scale: number, system: System): Bounds {
  const slack = Number.isInteger(scale) ? 0 : ROUNDING;
  const side = (name: keyof Bounds): number =>
    Math.abs(read[name] - last[name]) <= slack ? last[name] : read[name];
  const { x, y } = system.isWayland ? last : { x: side('x'), y: side('y') };
  return { x, y, width: side('width'), height: side('height') };
}
