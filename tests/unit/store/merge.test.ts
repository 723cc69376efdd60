import { Map as ImmutableMap } from 'immutable';
import { applyWrite, createMerger } from '../../../lib/store/merge-into-state';

const layoutOf = (...targets) => ({ targets, names: [...new Set(targets.map(([name]) => name))] });

/** Gives the state after each of these views has been merged into it. */
function merge(state, layout, ...views) {
  const merger = createMerger(() => {});
  for (const view of views) {
    for (const write of merger.plan(state, view, layout)) state = applyWrite(state, write);
  }
  return state;
}

test('undefined is a value, and is not a removal', () => {
  const state = merge({ App: { n: 1 } }, layoutOf(['App', 'n']), { App: { n: undefined } });
  expect(state).toStrictEqual({ App: { n: undefined } });
});

test('a numeric key stays the key that the state has', () => {
  const App = ImmutableMap([[7, 'old']]);
  const state = merge({ App }, layoutOf(['App', '7']), { App: { 7: 'new' } });
  expect([...state.App]).toEqual([[7, 'new']]);
});

test('a container that was made stays while the app keeps something in it', () => {
  const merger = createMerger(() => {});
  const layout = layoutOf(['App', 'db', 'n']);
  merger.plan({ App: {} }, { App: { db: { n: 1 } } }, layout);
  const writes = merger.plan({ App: { db: { n: 1, mine: 2 } } }, { App: {} }, layout);
  expect(writes).toEqual([{ path: ['App', 'db', 'n'] }]);
});

test('a reducer in which no rule finds anything is there, empty, until it is gone', () => {
  const layout = layoutOf(['App', 'n']);
  expect(merge({}, layout, { App: {} })).toEqual({ App: {} });
  expect(merge({}, layout, { App: {} }, {})).toEqual({});
});

test('__proto__ is a key like any other', () => {
  const view = JSON.parse('{"App":{"__proto__":{"polluted":true}}}');
  const { App } = merge({ App: {} }, layoutOf(['App', '__proto__', 'polluted']), view);
  expect([Object.keys(App), App.polluted, {}.polluted]).toEqual([
    ['__proto__'],
    undefined,
    undefined,
  ]);
});
