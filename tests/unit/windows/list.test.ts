import { windowActions, windowsReducer } from 'electron-redux-comm/windows';
import fc from 'fast-check';
import { fromJS } from 'immutable';
import { validateList } from '../../../lib/windows/validate-list';
import { moveOntoDisplay } from '../../../lib/windows/displays';
import { startNetwork } from '../../support/network';
import { send } from '../../support/stores';

const { open, close, focus, hide, show, minimize, setBounds, setTitle } = windowActions;
const after = (...actions) => actions.reduce(windowsReducer, undefined);
const summary = (list) => list.map((w) => `${w.name} ${w.visibility}${w.focused ? ' *' : ''}`);

describe('the reducer', () => {
  test('opens a window once, and keeps what a second open leaves out', () => {
    const first = open('note-1', { page: 'note', title: 'One', bounds: { x: 1, width: 9 } });
    expect(
      after(first, hide('note-1'), open('note-1'), setBounds('note-1', { x: 2, width: undefined })),
    ).toEqual([
      {
        name: 'note-1',
        page: 'note',
        title: 'One',
        bounds: { x: 2, width: 9 },
        visibility: 'shown',
        focused: true,
      },
    ]);
  });

  test.each([
    [[], ['a shown', 'b shown *']],
    [[focus('a')], ['a shown *', 'b shown']],
    [
      [hide('b'), show('b')],
      ['a shown', 'b shown'],
    ],
    [
      [minimize('a'), hide('b')],
      ['a minimized', 'b hidden'],
    ],
    [
      [minimize('a'), focus('a')],
      ['a shown *', 'b shown'],
    ],
    [[open('c', { visibility: 'hidden' })], ['a shown', 'b shown *', 'c hidden']],
    [[close('a'), close('a')], ['b shown *']],
  ])('gives the focus to at most one window, which is shown (%#)', (actions, expected) => {
    expect(summary(after(open('a'), open('b'), ...actions))).toEqual(expected);
  });

  test('removes a title that is set to undefined', () => {
    expect(after(open('a'), setTitle('a', 'A'), setTitle('a', undefined))).toStrictEqual(
      after(open('a')),
    );
  });

  test('accepts a list that was restored with fromJS', () => {
    expect(windowsReducer(fromJS(after(open('a'))), hide('a'))).toEqual(
      after(open('a'), hide('a')),
    );
  });
});

describe.each([
  [{ name: '*' }, /name: expected a window name/],
  [{ name: 'a', bounds: { x: NaN } }, /bounds.x: expected a number from -32767 to 32767, got NaN/],
  [{ name: 'a', bounds: { width: 0 } }, /bounds.width: expected a number from 1/],
  [{ name: 'a', bounds: { y: '5' } }, /bounds.y: expected a number/],
  [{ name: 'a', bounds: null }, /bounds: expected an object/],
  [{ name: 'a', title: 5 }, /title: expected a string/],
  [{ name: 'a', url: 'file:///other.html' }, /unknown option "url"/],
  [{ name: 'a', bounds: { webPreferences: {} } }, /unknown option "webPreferences"/],
])('%j', (payload, message) => {
  test('is refused by the action creator', () => {
    expect(() => open(payload.name, payload)).toThrow(message);
  });

  test('is returned to a page that sends it by hand, and changes nothing', async () => {
    const network = startNetwork();
    const main = network.openMain({ reducers: { windows: windowsReducer } });
    const page = network.open('page');
    send(page, open('a'));
    const types = ['open', 'update', 'changed', 'kept'].map((verb) => `managedWindows/${verb}`);
    for (const type of types) send(page, { type, payload });
    await network.settle();

    expect(main.getState().windows).toEqual(after(open('a')));
    expect(page.errors.flatMap(({ actions }) => actions.map(({ type }) => type))).toEqual(types);
    expect(page.errors[0].message).toMatch(message);
  });
});

test('a change to a window that is not open is an error', () => {
  expect(() => after(focus('a'))).toThrow('no window "a" is open');
});

test('a list keeps its valid entries, and the last valid entry of an open window', () => {
  const [a, b] = ['a', 'b'].map((name) => ({ name, page: 'note' }));
  const entries = [a, null, a, { ...b, page: 'notes' }, { name: 'c', page: 'toString' }];
  const { list, errors } = validateList(entries, ['note'], (name) => ({ a, b })[name]);

  expect(list).toEqual([a, b]);
  expect(errors.map(({ message }) => message)).toEqual([
    'windows.1: expected an object, got null',
    'windows.2.name: "a" is listed twice',
    'windows.3.page: main has no page "notes"; did you mean "note"?',
    'windows.4.page: main has no page "toString"; expected one of note',
  ]);
});

describe('moveOntoDisplay', () => {
  const box = (x, y, width, height) => ({ x, y, width, height });
  const areas = [box(0, 30, 1000, 770), box(-800, 0, 800, 600)];

  test.each([
    ['across two displays', box(-200, 100, 400, 300), box(-200, 100, 400, 300)],
    ['partly off', box(900, 700, 400, 300), box(900, 700, 400, 300)],
    ['on a display that is gone', box(3000, 100, 400, 300), box(600, 100, 400, 300)],
    ['far to the left', box(-5000, 100, 400, 300), box(-800, 100, 400, 300)],
    ['with its title bar above the top', box(100, -100, 400, 300), box(100, 30, 400, 300)],
    ['too large', box(10, 40, 30000, 30000), box(0, 30, 1000, 770)],
    ['between pixels', box(10.4, 40.5, 100.2, 99.9), box(10, 41, 100, 100)],
  ])('a window %s', (_, asked, expected) =>
    expect(moveOntoDisplay(asked, areas)).toEqual(expected),
  );

  test('is idempotent', () => {
    const [place, size] = [-5000, 1].map((min) => fc.integer({ min, max: 5000 }));
    const isStable = (...sides) => {
      const placed = moveOntoDisplay(box(...sides), areas);
      expect(moveOntoDisplay(placed, areas)).toEqual(placed);
    };
    fc.assert(fc.property(place, place, size, size, isStable), { seed: 1 });
  });
});
