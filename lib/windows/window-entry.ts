/** The list of managed windows: its types, the validation of an entry, and helpers for bounds. */
import { isImmutable } from 'immutable';
import { NAME } from '../link/window-names.js';
import {
  ANYTHING,
  BOOLEAN,
  expect,
  expectOptions,
  OBJECT,
  TEXT,
  type Expectation,
} from '../values/check-arguments.js';

export interface Bounds {
  /** The position of the window's left edge on the screen, as for Electron's `setBounds`. */
  x: number;
  /** The position of the window's top edge on the screen, as for Electron's `setBounds`. */
  y: number;
  /** The window's width, in device-independent pixels. */
  width: number;
  /** The window's height, in device-independent pixels. */
  height: number;
}

/** One window in the list that `windowsReducer` keeps and `manageWindows` applies. */
export interface ManagedWindow {
  /** The window's name, which is unique in the list. Its page joins with this name. */
  readonly name: string;
  /** A key of the `pages` that main gave to `manageWindows`. */
  readonly page: string;
  /**
   * The window's position and size. A field that is left out comes from the page's options, and is
   * filled in once the window is open.
   */
  readonly bounds?: Readonly<Partial<Bounds>>;
  /** While the window is maximized or full-screen: the bounds that it will go back to. */
  readonly normalBounds?: Readonly<Partial<Bounds>>;
  /** Whether the window is maximized. The list has this field only while it is true. */
  readonly maximized?: boolean;
  /** Whether the window is full-screen. The list has this field only while it is true. */
  readonly fullScreen?: boolean;
  /** Whether the window has the focus. It is true for at most one window. */
  readonly focused?: boolean;
  /** Whether the window is shown, minimized or hidden. Default: `shown`. */
  readonly visibility?: 'shown' | 'minimized' | 'hidden';
  /** The text in the window's title bar. Default: the title of the page. */
  readonly title?: string;
  /** Any serializable value. The window's page reads it with `getWindowInfo`. */
  readonly params?: unknown;
}

export type WindowList = readonly ManagedWindow[];
export type WindowChanges = Omit<ManagedWindow, 'name' | 'page'>;

/** X11 keeps positions and sizes in 16 bits. */
const MAX_PIXELS = 32767;

const pixels = (min: number): Expectation => [
  `a number from ${min} to ${MAX_PIXELS}`,
  (value) => typeof value === 'number' && value >= min && value <= MAX_PIXELS,
];

const BOUNDS = {
  x: pixels(-MAX_PIXELS),
  y: pixels(-MAX_PIXELS),
  width: pixels(1),
  height: pixels(1),
};

const FIELDS: Record<keyof ManagedWindow, Expectation> = {
  name: NAME,
  page: TEXT,
  bounds: OBJECT,
  normalBounds: OBJECT,
  maximized: BOOLEAN,
  fullScreen: BOOLEAN,
  focused: BOOLEAN,
  params: ANYTHING,
  visibility: [
    '"shown", "minimized" or "hidden"',
    (value) => value === 'shown' || value === 'minimized' || value === 'hidden',
  ],
  title: ['a string', (value) => typeof value === 'string'],
};

/**
 * @throws CommError unless `fields` has a valid `name`, and its other keys are valid fields of an
 *   entry.
 */
export function checkFields(fields: unknown, path: string): void {
  expectOptions(fields, path, FIELDS);
  const { name, bounds = {}, normalBounds = {} } = fields as ManagedWindow;
  expect(name, `${path}.name`, NAME, 'INVALID_OPTION');
  expectOptions(bounds, `${path}.bounds`, BOUNDS);
  expectOptions(normalBounds, `${path}.normalBounds`, BOUNDS);
}

/** @throws CommError unless `entry` is a valid entry of the list, with both `name` and `page`. */
export function checkWindow(entry: unknown, path: string): asserts entry is ManagedWindow {
  checkFields(entry, path);
  expect((entry as ManagedWindow).page, `${path}.page`, TEXT, 'INVALID_OPTION');
}

/**
 * The reducer makes a plain array, but an app may have restored a saved list with Immutable's
 * `fromJS`.
 */
export function toPlain(list: unknown): unknown {
  return isImmutable(list) ? list.toJS() : list;
}

/** A copy of `bounds`, with each field that `changes` defines replaced. */
export function mergeBounds<Base extends Partial<Bounds>>(
  bounds: Base,
  changes: Partial<Bounds> = {},
): Base {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  return { ...bounds, ...Object.fromEntries(given) };
}

export const isComplete = (bounds: Partial<Bounds> | undefined): bounds is Bounds =>
  [bounds?.x, bounds?.y, bounds?.width, bounds?.height].every((side) => side !== undefined);

/** "Enlarged" means maximized or full-screen. */
export const isEnlarged = ({ maximized, fullScreen }: WindowChanges): boolean =>
  !!(maximized || fullScreen);

/** Where a window is when it is neither maximized nor full-screen. */
export const normalBoundsOf = (entry: WindowChanges): WindowChanges['bounds'] =>
  (isEnlarged(entry) && entry.normalBounds) || entry.bounds;

export function isSameBounds(a: Partial<Bounds> = {}, b: Partial<Bounds> = {}): boolean {
  return a.x === b.x && a.y === b.y && a.width === b.width && a.height === b.height;
}

export function isSamePlace(a: WindowChanges, b: WindowChanges): boolean {
  return (
    !a.maximized === !b.maximized &&
    !a.fullScreen === !b.fullScreen &&
    !a.bounds === !b.bounds &&
    isSameBounds(a.bounds, b.bounds)
  );
}
