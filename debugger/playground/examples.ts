/** The playground's example state and example filters. */
import { fromJS } from 'immutable';

/** One reducer is Immutable and one is plain, since a filter treats them alike. */
export const EXAMPLE_STATE = {
  Kitchen: fromJS({
    cooking: 'dal',
    menu: ['pho', 'dal', 'flan'],
    craving: 'sweet',
    recipes: {
      dal: { name: 'Tarka dal', taste: 'spicy', minutes: 40, cook: 'c1' },
      pho: { name: 'Beef pho', taste: 'savoury', minutes: 180, cook: 'c2' },
      flan: { name: 'Caramel flan', taste: 'sweet', minutes: 75, cook: 'c2' },
      baklava: { name: 'Walnut baklava', taste: 'sweet', minutes: 90, cook: 'c3' },
    },
    cooks: {
      c1: { station: 'stove', orders: 12 },
      c2: { station: 'oven', orders: 7 },
      c3: { station: 'pastry', orders: 3 },
    },
    plan: { today: ['flan', 'baklava'], tomorrow: ['pho'] },
  }),
  Settings: { units: 'metric', timer: { sound: 'bell', volume: 7 } },
};

export interface Example {
  name: string;
  filter: string;
}

/** The filters differ only in their rules for `Kitchen`. */
function example(name: string, comment: string, ...rules: string[]): Example {
  const lines = [`// ${comment}`, ...rules].map((line) => `    ${line}\n`);
  return { name, filter: `{\n  Kitchen: {\n${lines.join('')}  },\n}\n` };
}

function operation(name: string, comment: string, key: string, ...fields: string[]): Example {
  const inside = ['[SHAPE_FILTER_KEY]: true,', ...fields].map((field) => `  ${field}`);
  return example(name, comment, `${key}: {`, ...inside, '},');
}

/** One example for each kind of rule, and then one for each operation of a filter object. */
export const EXAMPLES: Example[] = [
  example('selector', 'Keep the key that is found at a path.', "recipes: ['cooking'],"),
  example(
    'nested selector',
    'The cook of each recipe on the menu.',
    "cooks: ['recipes', ['menu'], 'cook'],",
  ),
  example(
    'whole values',
    'true keeps a value, and an object goes deeper.',
    'cooking: true,',
    'craving: false,',
    'plan: { today: true },',
  ),
  example('slice', 'One or two numbers slice a list.', 'menu: [0, 2],'),
  example('rename', 'A string keeps a value under another key.', "cooking: 'current',"),
  operation('sliceList', 'From the second item on.', 'menu', 'sliceList: [1],'),
  operation('selectKeys', 'The recipes on the menu.', 'recipes', "selectKeys: ['menu'],"),
  operation(
    'selectRoot',
    'selectRoot is put before the selector.',
    'recipes',
    "selectRoot: ['plan'],",
    "selectKeys: ['today'],",
  ),
  operation(
    'filterByValue',
    'The recipes whose taste is the craving.',
    'recipes',
    "filterByValue: { taste: ['craving'] },",
  ),
  operation(
    'filterKeys',
    'Only these fields of each recipe.',
    'recipes',
    "filterKeys: ['name', 'minutes'],",
  ),
  operation('editPath', 'Put the result at another path.', 'menu', "editPath: '=/board/dishes',"),
];
