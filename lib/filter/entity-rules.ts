/**
 * Rules for a table, which stores its rows as `entities`, and for the state of Redux Toolkit's entity
 * adapter, which also has `ids`.
 * The types here are aliases that are not exported, so that an app's declarations can spell them out.
 */
import { CommError } from '../errors.js';
import { expect, expectOptions, OBJECT, TEXTS } from '../values/check-arguments.js';
import { SHAPE_FILTER_KEY, type MatchValues } from './language.js';
import { findMistake, isKey } from './matching.js';

type OnlyRule = {
  /** Marks the rule as a filter object: see `SHAPE_FILTER_KEY`. */
  readonly '[FILTER]': true;
  /** The ids of the rows to keep. */
  readonly only: readonly (string | number)[];
};

type MatchingRule<Match> = {
  /** Marks the rule as a filter object: see `SHAPE_FILTER_KEY`. */
  readonly '[FILTER]': true;
  /** The values that a row's fields must have. */
  readonly matching: Match;
};

type EntityOptions<Field> = {
  /** Keeps only these fields of each row. Include `id`. Default: whole rows. */
  fields?: readonly Field[];
};

type WithFields<Rule, Field> = [Field] extends [never]
  ? Rule
  : Rule & {
      /** The fields to keep of each row. */
      readonly filterKeys: readonly Field[];
    };

function withFields<Rule extends object, Field>(
  rule: Rule,
  options: EntityOptions<Field>,
  caller: string,
): WithFields<Rule, Field> {
  expectOptions(options, `${caller}: options`, { fields: TEXTS });
  const { fields } = options;
  return (fields ? { ...rule, filterKeys: [...fields] } : rule) as WithFields<Rule, Field>;
}

/**
 * Returns a filter rule for a table or an entity adapter's state, for use in any `stateFilter`. The rule
 * keeps these rows in `entities`, and their ids in `ids`, in the table's order.
 *
 * @example
 * ```ts
 * import { onlyEntities } from 'electron-redux-comm/filter';
 *
 * // One chat, and the table's `status` field.
 * const stateFilter = { chats: { ...onlyEntities(['c7']), status: true } };
 *
 * // One chat, without its messages.
 * const titleFilter = { chats: onlyEntities(['c7'], { fields: ['id', 'title'] }) };
 * ```
 */
export function onlyEntities<Field extends string = never>(
  ids: readonly (string | number)[],
  options: EntityOptions<Field> = {},
): {
  /** The rule for the table's list of ids. */
  readonly ids: OnlyRule;
  /** The rule for the table's rows. */
  readonly entities: WithFields<OnlyRule, NoInfer<Field>>;
} {
  expect(ids, 'onlyEntities: ids', ['an array of ids', Array.isArray]);
  for (const [index, id] of ids.entries()) {
    expect(id, `onlyEntities: ids.${index}`, ['a string or a number', isKey]);
  }
  const rule: OnlyRule = { [SHAPE_FILTER_KEY]: true, only: [...ids] };
  return { ids: rule, entities: withFields(rule, options, 'onlyEntities') };
}

/**
 * Returns a filter rule for a table or an entity adapter's state, for use in any `stateFilter`. The rule
 * keeps the rows whose fields have these values, and their ids, in the table's order. Rows enter
 * and leave the result as they change.
 *
 * @param match For each field: a value, an array of values, or comparisons such as `{ gte: 5 }`.
 *   `{}` matches every row.
 *
 * @example
 * ```ts
 * import { entitiesWhere } from 'electron-redux-comm/filter';
 *
 * // The cards of one board.
 * const stateFilter = { cards: entitiesWhere({ boardId: 'b1' }) };
 *
 * // Every card, but only its title.
 * const titleFilter = { cards: entitiesWhere({}, { fields: ['id', 'title'] }) };
 * ```
 */
export function entitiesWhere<
  const Match extends { readonly [field: string]: MatchValues },
  Field extends string = never,
>(
  match: Match,
  options: EntityOptions<Field> = {},
): {
  /** The rule for the table's list of ids. */
  readonly ids: MatchingRule<NoInfer<Match>> & {
    /** The key of the table's rows. */
    readonly idsOf: 'entities';
  };
  /** The rule for the table's rows. */
  readonly entities: WithFields<MatchingRule<NoInfer<Match>>, NoInfer<Field>>;
} {
  expect(match, 'entitiesWhere: match', OBJECT);
  for (const [field, condition] of Object.entries(match)) {
    const [mistake, path] = [findMistake(condition), `entitiesWhere: match.${field}`];
    if (mistake) throw new CommError('INVALID_ARGUMENT', `${path}: ${mistake}`, { path });
  }
  const rule: MatchingRule<Match> = { [SHAPE_FILTER_KEY]: true, matching: { ...match } };
  return {
    ids: { ...rule, idsOf: 'entities' },
    entities: withFields(rule, options, 'entitiesWhere'),
  };
}
