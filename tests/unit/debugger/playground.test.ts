/** The playground's examples, result sizes and error lines. */
import { EXAMPLE_STATE, EXAMPLES } from '../../../debugger/playground/examples';
import { measure, tryFilter } from '../../../debugger/playground/run-filter';

const state = measure(EXAMPLE_STATE).value;
const { recipes, cooks } = EXAMPLE_STATE.Kitchen.toJS();
const { dal, pho, flan, baklava } = recipes;

test('each example does what its comment says', () => {
  const results = EXAMPLES.map(({ name, filter }) => [
    name,
    tryFilter(filter, state).value.value.Kitchen.toJS(),
  ]);
  const brief = ({ name, minutes }) => ({ name, minutes });
  expect(Object.fromEntries(results)).toEqual({
    selector: { recipes: { dal } },
    'nested selector': { cooks: { c1: cooks.c1, c2: cooks.c2 } },
    'whole values': { cooking: 'dal', plan: { today: ['flan', 'baklava'] } },
    slice: { menu: ['pho', 'dal'] },
    rename: { current: 'dal' },
    sliceList: { menu: ['dal', 'flan'] },
    selectKeys: { recipes: { pho, dal, flan } },
    selectRoot: { recipes: { flan, baklava } },
    filterByValue: { recipes: { flan, baklava } },
    filterKeys: {
      recipes: { dal: brief(dal), pho: brief(pho), flan: brief(flan), baklava: brief(baklava) },
    },
    editPath: { board: { dishes: ['pho', 'dal', 'flan'] } },
  });
});

test('a result’s size is that of its encoding', () => {
  expect(tryFilter('{ Settings: { units: true } }', state).value.size).toBe(
    '{"Settings":{"units":"metric"}}'.length,
  );
});

test('an error in a filter has a line number, even with no state to run it on', () => {
  const text = `{
    Other: { rows: true },
    App: {
      // rows: true
      rows: {
        [SHAPE_FILTER_KEY]: true,
        selectkeys: ['a'],
      },
    },
  }`;
  expect(tryFilter(text, undefined).fault).toEqual({
    line: 7,
    message: expect.stringContaining('did you mean "selectKeys"?'),
  });
});
