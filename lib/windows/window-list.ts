/** The list that says which windows exist, and the checks of whatever is to go into it. */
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
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface ManagedWindow {
  /** The name that its page joins with. */
  readonly name: string;
  /** A key of the `pages` that main gave to `manageWindows`. */
  readonly page: string;
  /** What is left out comes from the page's options, and is filled in once the window is open. */
  readonly bounds?: Readonly<Partial<Bounds>>;
  /** While it is maximized or full-screen: the bounds that it will go back to. */
  readonly normalBounds?: Readonly<Partial<Bounds>>;
  readonly maximized?: boolean;
  readonly fullScreen?: boolean;
  readonly focused?: boolean;
  /** Default: `shown`. */
  readonly visibility?: 'shown' | 'minimized' | 'hidden';
  /** Default: the page's own. */
  readonly title?: string;
  /** Any value that travels. Its page reads it with `getWindowInfo`. */
  readonly params?: unknown;
}

export type WindowList = readonly ManagedWindow[];
export type WindowChanges = Omit<ManagedWindow, 'name' | 'page'>;

/** X11 keeps positions and sizes in 16 bits. */
const FARTHEST = 32767;

const pixels = (least: number): Expectation => [
  `a number from ${least} to ${FARTHEST}`,
  (value) => typeof value === 'number' && value >= least && value <= FARTHEST,
];

const BOUNDS = { x: pixels(-FARTHEST), y: pixels(-FARTHEST), width: pixels(1), height: pixels(1) };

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

/** @throws CommError unless this is a name, with any other fields of a window and nothing else. */
export function checkFields(fields: unknown, path: string): void {
  expectOptions(fields, path, FIELDS);
  const { name, bounds = {}, normalBounds = {} } = fields as ManagedWindow;
  expect(name, `${path}.name`, NAME, 'INVALID_OPTION');
  expectOptions(bounds, `${path}.bounds`, BOUNDS);
  expectOptions(normalBounds, `${path}.normalBounds`, BOUNDS);
}

/** @throws CommError unless this is a whole entry of the list. */
export function checkWindow(entry: unknown, path: string): asserts entry is ManagedWindow {
  checkFields(entry, path);
  expect((entry as ManagedWindow).page, `${path}.page`, TEXT, 'INVALID_OPTION');
}

/** The list is plain, but one that was stored may have come back through `fromJS`. */
export function toPlain(list: unknown): unknown {
  return isImmutable(list) ? list.toJS() : list;
}

/** `bounds` with the sides that `changes` gives. */
export function mergeBounds<Base extends Partial<Bounds>>(
  bounds: Base,
  changes: Partial<Bounds> = {},
): Base {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  return { ...bounds, ...Object.fromEntries(given) };
}

export const isComplete = (bounds: Partial<Bounds> | undefined): bounds is Bounds =>
  [bounds?.x, bounds?.y, bounds?.width, bounds?.height].every((side) => side !== undefined);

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
