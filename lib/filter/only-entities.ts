import { expect } from '../values/check-arguments.js';
import { SHAPE_FILTER_KEY } from './language.js';
import { isKey } from './parse.js';

// An alias that is not exported, so that an app's declarations can spell the type out.
type OnlyRule = {
  /** Marks the rule as a filter object: see `SHAPE_FILTER_KEY`. */
  readonly '[FILTER]': true;
  /** The ids of the rows to keep. */
  readonly only: readonly (string | number)[];
};

/**
 * Returns a filter rule for a Redux Toolkit entity table, for use in any `stateFilter`. The rule
 * keeps these rows in `entities`, and their ids in `ids`, in the table's order.
 *
 * @example
 * ```ts
 * import { onlyEntities } from 'electron-redux-comm/filter';
 *
 * // One chat, and the table's `status` field.
 * const stateFilter = { chats: { ...onlyEntities(['c7']), status: true } };
 * ```
 */
export function onlyEntities(ids: readonly (string | number)[]): {
  /** The rule for the table's list of ids. */
  readonly ids: OnlyRule;
  /** The rule for the table's rows. */
  readonly entities: OnlyRule;
} {
  expect(ids, 'onlyEntities: ids', ['an array of ids', Array.isArray]);
  for (const [index, id] of ids.entries()) {
    expect(id, `onlyEntities: ids.${index}`, ['a string or a number', isKey]);
  }
  const rule = { [SHAPE_FILTER_KEY]: true, only: [...ids] } as const;
  return { ids: rule, entities: rule };
}
