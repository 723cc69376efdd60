import { fillsDisplay } from '../../../lib/windows/displays';
import { isQuitCancelled } from '../../../lib/windows/quit-cancelled';
import {
  correctBounds,
  isInFullScreen,
  mustPlaceAgain,
  stepToHide,
  visibilityOf,
  windowSystemOf,
} from '../../../lib/windows/window-systems';
import { displayFlags, downloadLimitMs, lacksSandbox } from '../../../scripts/electron/choices.cjs';

const linux = (electronMajor, more) =>
  windowSystemOf({ platform: 'linux', electronMajor, ...more });
const [X11, WAYLAND] = [linux(33), linux(38, { sessionType: 'wayland' })];
const MAC = windowSystemOf({ platform: 'darwin', electronMajor: 38, sessionType: 'wayland' });

test.each([
  [38, { sessionType: 'wayland' }, true],
  [38, { sessionType: 'x11' }, false],
  [38, { sessionType: 'wayland', ozone: 'x11' }, false],
  [37, { sessionType: 'wayland', ozone: '' }, false],
  [37, { sessionType: 'wayland', ozoneHint: 'auto' }, true],
  [25, { ozone: 'wayland' }, true],
])('Electron %i with %j is on Wayland: %p', (major, more, isWayland) => {
  expect(linux(major, more).isWayland).toBe(isWayland);
});

test('only an old Electron on X11 places the frame, and only macOS leaves full screen slowly', () => {
  const all = [linux(25), X11, linux(25, { ozone: 'wayland' }), MAC];
  expect(all.map(({ placesFrame }) => placesFrame)).toEqual([true, false, false, false]);
  expect(all.map((each) => each.leavesFullScreenSlowly)).toEqual([false, false, false, true]);
});

test.each([
  [
    'hiding the app on macOS does not mark its window as hidden',
    MAC,
    { isAppHidden: true },
    'shown',
    'shown',
  ],
  ['a window that is not visible is hidden', MAC, {}, 'shown', 'hidden'],
  [
    'on Wayland, a minimized window stays minimized though it reports being visible',
    WAYLAND,
    { isVisible: true },
    'minimized',
    'minimized',
  ],
  [
    'on Wayland, a minimized window counts as shown once it has the focus',
    WAYLAND,
    { isVisible: true, isFocused: true },
    'minimized',
    'shown',
  ],
  ['on X11, the reported visibility is used', X11, { isVisible: true }, 'minimized', 'shown'],
])('%s', (_, system, seen, last, expected) => {
  expect(visibilityOf(seen, last, system)).toBe(expected);
});

describe('bounds that are read', () => {
  const last = { x: 301, y: 201, width: 400, height: 300 };
  const read = { x: 300, y: 250, width: 402, height: 310 };

  test('lose their rounding at a fractional scale only', () => {
    expect(correctBounds(read, last, 1.25, X11)).toEqual({ ...read, x: 301, width: 400 });
    expect(correctBounds(read, last, 2, X11)).toEqual(read);
  });

  test('keep their position on Wayland', () => {
    expect(correctBounds({ ...read, x: 0, y: 0 }, last, 1, WAYLAND)).toEqual({
      ...read,
      x: 301,
      y: 201,
    });
  });

  test("are taken for a maximized window's if they fill a display", () => {
    const areas = [{ x: 0, y: 0, width: 1600, height: 1000 }];
    const sizes = [
      [1600, 981],
      [1616, 1016],
      [800, 1000],
      [1600, 500],
    ];
    const fills = ([width, height]) => fillsDisplay({ ...last, width, height }, areas);
    expect(sizes.map(fills)).toEqual([true, true, false, false]);
  });
});

test('a quit counts as cancelled if it skipped a window, or a window takes too long to close', () => {
  const asked = { wasAskedToClose: true, isPartOfQuit: true };
  const skipped = { wasAskedToClose: false, isPartOfQuit: false };
  expect([isQuitCancelled([asked], 500), isQuitCancelled([], 60_000)]).toEqual([false, false]);
  expect([isQuitCancelled([asked, skipped], 0), isQuitCancelled([asked], 60_000)]).toEqual([
    true,
    true,
  ]);
});

test('a quit waits for a window whose close macOS has put off during an animation', () => {
  const animating = { wasAskedToClose: false, isPartOfQuit: true };
  expect([1000, 4000].map((ms) => isQuitCancelled([animating], ms))).toEqual([false, true]);
});

const WINDOWS = windowSystemOf({ platform: 'win32', electronMajor: 38 });

test('on macOS, a full-screen window is hidden only after leave-full-screen', () => {
  const states = [
    { isFullScreen: true, isLeavingFullScreen: false },
    // `isFullScreen()` is false as soon as the animation starts.
    { isFullScreen: false, isLeavingFullScreen: true },
    { isFullScreen: false, isLeavingFullScreen: false },
  ];
  expect(states.map((each) => stepToHide(each, MAC))).toEqual([
    'leave-full-screen',
    'wait',
    'hide',
  ]);
  expect(stepToHide(states[0], WINDOWS)).toBe('hide');
});

test('on Windows, the events tell whether a transparent window is in full screen', () => {
  const events = [undefined, 'enter-full-screen', 'leave-full-screen'];
  expect(events.map((last) => isInFullScreen(false, last, WINDOWS))).toEqual([false, true, false]);
  expect(events.map((last) => isInFullScreen(false, last, X11))).toEqual([false, false, false]);
  expect(isInFullScreen(true, undefined, WINDOWS)).toBe(true);
});

test('a window is placed again if crossing to a display of another scale has changed its size', () => {
  const wanted = { x: 1500, y: 100, width: 810, height: 540 };
  const rescaled = { ...wanted, width: 540, height: 360 };
  expect([rescaled, wanted].map((got) => mustPlaceAgain(wanted, got, WINDOWS))).toEqual([
    true,
    false,
  ]);
  expect(mustPlaceAgain(wanted, rescaled, WAYLAND)).toBe(false);
});

test('a failed download is tried again later, and a slow one with more time', () => {
  const [MINUTE, HOUR] = [60_000, 3_600_000];
  const failure = (wasTooSlow) => ({ at: HOUR, limitMs: 3 * MINUTE, wasTooSlow });
  expect(downloadLimitMs(undefined, 0)).toBe(3 * MINUTE);
  expect(downloadLimitMs(failure(true), HOUR + MINUTE)).toBe(0);
  expect(downloadLimitMs(failure(false), 3 * HOUR)).toBe(3 * MINUTE);
  expect(downloadLimitMs(failure(true), 3 * HOUR)).toBe(6 * MINUTE);
});

test.each([
  ['root', { isRoot: true, hasUserNamespaces: true }, true],
  ['a user on Ubuntu 24.04', {}, true],
  ['one with the setuid helper', { hasSetuidHelper: true }, false],
  ['one on Debian', { hasUserNamespaces: true }, false],
  ['one on Windows', { platform: 'win32' }, false],
])('Chromium lacks its sandbox for %s: %j', (_, machine, expected) => {
  expect(lacksSandbox({ platform: 'linux', isRoot: false, ...machine })).toBe(expected);
});

test('Electron is told to use Wayland only if there is no X display', () => {
  expect(displayFlags({ WAYLAND_DISPLAY: 'w' })).toEqual(['--ozone-platform=wayland']);
  expect(displayFlags({ WAYLAND_DISPLAY: 'w', DISPLAY: ':0' })).toEqual([]);
  expect(displayFlags({})).toEqual([]);
});
