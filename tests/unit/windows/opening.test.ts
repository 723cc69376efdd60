import { windowActions, windowsReducer } from 'electron-redux-comm/windows';
import { isSqueezed } from '../../../lib/windows/displays';
import { initialPlace } from '../../../lib/windows/initial-bounds';
import { MAX_REMEMBERED, toRemembered, withRemembered } from '../../../lib/windows/remembered';
import { windowSystemOf, visibilityOf } from '../../../lib/windows/window-systems';

const { open, hide, maximize, setBounds } = windowActions;
const OLD = { x: 10, y: 20, width: 400, height: 300 };
const CORNER = { x: 10, y: 20 };
const FIXED = { width: 640, height: 480, resizable: false };

const entryAfter = (list, ...actions) => actions.reduce(windowsReducer, list)[0];
const saved = (fields) => JSON.parse(JSON.stringify([{ name: 'a', page: 'a', ...fields }]));

// The reducer records the requested bounds for each name, outside the state, until that window
// closes.
afterEach(() => void windowsReducer([], windowActions.close('a')));

describe('a window that is remembered as maximized', () => {
  const remembered = { name: 'a', bounds: OLD, maximized: true };
  const normal = (bounds) => ({ bounds, maximized: false });

  test.each([
    ['opens maximized', [open('a')], { normalBounds: OLD, maximized: true }],
    [
      'opens normal if bounds are given',
      [open('a', { bounds: { x: 5 } })],
      normal({ ...OLD, x: 5 }),
    ],
    [
      'opens normal with maximized: false',
      [open('a', { maximized: false }), hide('a')],
      normal(OLD),
    ],
    ['opens normal after a later unmaximize', [open('a'), maximize('a', false)], normal(OLD)],
    [
      'can open full-screen',
      [open('a', { fullScreen: true })],
      { normalBounds: OLD, maximized: true, fullScreen: true },
    ],
  ])('%s', (_, actions, place) => {
    expect(initialPlace(entryAfter([], ...actions), remembered)).toEqual(place);
  });

  test('keeps only its position if it can no longer be resized', () => {
    expect(initialPlace(entryAfter([], open('a')), remembered, FIXED)).toEqual(normal(CORNER));
  });
});

describe('a window that cannot be resized', () => {
  const boundsOf = (entry, options = FIXED) => initialPlace(entry, undefined, options).bounds;

  test.each([
    { bounds: OLD },
    { bounds: { ...OLD, width: 1600 }, normalBounds: OLD, maximized: true },
  ])('does not take the size of the saved entry %j', (fields) => {
    expect(boundsOf(entryAfter(saved(fields), open('a')))).toEqual(CORNER);
  });

  test('takes the bounds fields that the app asks for', () => {
    expect(boundsOf(entryAfter([], open('a', { bounds: OLD }), hide('a')))).toEqual(OLD);
  });

  test('takes only the bounds fields that the app asks for', () => {
    const widened = entryAfter(saved({ bounds: OLD }), setBounds('a', { width: 9 }), open('a'));
    expect(boundsOf(widened)).toEqual({ ...CORNER, width: 9 });
    expect(boundsOf({ bounds: { width: 9 } })).toEqual({ width: 9 });
  });

  test('takes what the app asks for through a reducer that copies the list', () => {
    expect(boundsOf(structuredClone(entryAfter([], open('a', { bounds: OLD }))))).toEqual(OLD);
  });

  test('keeps its saved size if its page gives none', () => {
    expect(boundsOf(saved({ bounds: OLD })[0], { resizable: false })).toEqual(OLD);
  });
});

describe('a small size', () => {
  const SLIVER = { ...CORNER, width: 1, height: 22 };
  const SMALL = { ...CORNER, width: 20, height: 20 };

  test('is restored, unless it is one pixel wide and the app did not ask for it', () => {
    const boundsOf = (entry) => initialPlace(entry, undefined).bounds;
    expect(boundsOf(saved({ bounds: SLIVER })[0])).toEqual(CORNER);
    expect(boundsOf(saved({ bounds: SMALL })[0])).toEqual(SMALL);
    const LINE = { ...OLD, height: 2 };
    expect(boundsOf(saved({ bounds: LINE })[0])).toEqual(LINE);
    expect(boundsOf(entryAfter([], open('a', { bounds: SLIVER })))).toEqual(SLIVER);
  });

  test('that was saved one pixel wide is replaced by the remembered size', () => {
    const remembered = { name: 'a', bounds: OLD, maximized: false };
    expect(initialPlace(saved({ bounds: SLIVER })[0], remembered).bounds).toEqual(OLD);
  });

  test.each([
    [SLIVER, OLD, [0, 0], true],
    [{ ...SLIVER, width: 200 }, OLD, [200, 0], true],
    [SLIVER, SMALL, [0, 0], true],
    [{ ...OLD, height: 1 }, OLD, [0, 0], true],
    [{ ...OLD, height: 28 }, OLD, [0, 0], false],
    [SMALL, SMALL, [0, 0], false],
    [SMALL, OLD, [20, 20], false],
    [{ ...OLD, width: 48, height: 48 }, OLD, [0, 0], false],
  ])('of %j after %j, with a minimum of %j, is squeezed: %p', (seen, known, minimum, expected) => {
    expect(isSqueezed(seen, known, minimum)).toBe(expected);
  });
});

test('the names that were used last are remembered, up to a limit', () => {
  const row = (name) => toRemembered({ name, page: 'a', bounds: OLD });
  const names = Array.from({ length: MAX_REMEMBERED }, (_, index) => `n${index}`);
  const add = (list, name) => withRemembered(list, row(name), (other) => other === 'n1');
  const list = [...names, 'n0', 'new'].reduce(add, []);
  // n1 is the oldest, but it is open.
  expect(list.map(({ name }) => name)).toEqual(['n1', ...names.slice(3), 'n0', 'new']);
  expect(add(list, 'new')).toBe(list);
});

test('a minimized window that is then hidden is hidden', () => {
  const system = windowSystemOf({ platform: 'win32', electronMajor: 38 });
  const seen = { isMinimized: true, isVisible: false };
  expect(visibilityOf(seen, 'hidden', system)).toBe('hidden');
  expect(visibilityOf(seen, 'shown', system)).toBe('minimized');
});
