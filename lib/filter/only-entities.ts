import { expect } from '../values/check-arguments.js';
import { SHAPE_FILTER_KEY } from './language.js';
import { isKey } from './parse.js';

// An alias that is not exported, so that an app's declarations can spell the type out.
type OnlyRule = { readonly '[FILTER]': true; readonly only: readonly (string | number)[] };

/**
 * A rule for a Redux Toolkit entity table, in any `stateFilter`. It keeps these rows in `entities`,
 * and their ids in `ids`, in the table's order.
 *
 * @example
 * const stateFilter = { chats: { ...onlyEntities([chatId]), status: true } };
 */
export function onlyEntities(ids: readonly (string | number)[]): {
  readonly ids: OnlyRule;
  readonly entities: OnlyRule;
} {
  expect(ids, 'onlyEntities: ids', ['an array of ids', Array.isArray]);
  for (const [index, id] of ids.entries()) {
    expect(id, `onlyEntities: ids.${index}`, ['a string or a number', isKey]);
  }
  const rule = { [SHAPE_FILTER_KEY]: true, only: [...ids] } as const;
  return { ids: rule, entities: rule };
}
