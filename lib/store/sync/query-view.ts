/** In main: runs a window's live queries, and adds their rows and answers to the view of its filter. */
import { Map as ImmutableMap } from 'immutable';
import { CommError, toPayload } from '../../errors.js';
import { readDenial } from '../../link/permissions.js';
import type { IndexPool, Scope, ScopeLease } from '../../query/index-pool.js';
import { MAX_QUERIES, type Answer, type Members, type Query } from '../../query/query.js';
import { runQuery, type RunningQuery } from '../../query/running-query.js';
import { tableAt } from '../../query/table-rows.js';
import type { PlainObject } from '../../values/container-kinds.js';
import { createQueriedTable, type QueriedTable } from './queried-table.js';
import { QUERIES, type QueryList } from './query-port.js';

export interface QueryViewSpec {
  indexes: IndexPool;
  isRestricted: boolean;
  /** What the window may read of a table, or `undefined` if it may not read the slice. */
  scopeOf(path: readonly string[]): Scope | undefined;
  /** An answer has changed although the state has not. */
  onBuilt(): void;
  countWork?(work: number): void;
}

export interface QueryView {
  /** Queries that are running already go on undisturbed. */
  setQueries(queries: QueryList): void;
  /** Returns the same view until something in it changes. */
  read(filterView: PlainObject): PlainObject;
}

/** For all of a window's queries together. */
const LIMITS = { queries: MAX_QUERIES, indexes: 64, rows: Infinity };
const RESTRICTED_LIMITS = { queries: 100, indexes: 8, rows: 20_000 };

/** Placing a row on a page takes about as long as encoding this many characters. */
const WORK_PER_ROW = 64;

const NO_MEMBERS: Members = ImmutableMap();

interface Entry {
  query: Query;
  text: string;
  /** Not set if the window may not read the slice. */
  source?: { running: RunningQuery; table: Table };
  answer: Answer;
}

interface Table extends QueriedTable {
  path: readonly string[];
  scope: ScopeLease;
  queryCount: number;
  /** The table as of the current `read`. */
  value: unknown;
}

const membersOf = (answer: Answer): Members =>
  answer && 'members' in answer ? answer.members : NO_MEMBERS;

export function createQueryView({
  indexes,
  isRestricted,
  scopeOf,
  onBuilt,
  countWork,
}: QueryViewSpec): QueryView {
  const limits = isRestricted ? RESTRICTED_LIMITS : LIMITS;
  const entries = new Map<string, Entry>();
  const tables = new Map<string, Table>();
  /** For each query that is over a limit: which limit. Earlier queries go first. */
  let overLimit = new Map<Entry, 'queries' | 'indexes'>();
  let last: { filterView: PlainObject; view: PlainObject } | undefined;

  function start(query: Query, text: string): Entry {
    const { path } = query;
    const scope = scopeOf(path);
    if (!scope)
      return { query, text, answer: { error: toPayload(readDenial([path[0]!]), 'NOT_ALLOWED') } };
    const key = JSON.stringify(path);
    const table = tables.get(key) ?? {
      ...createQueriedTable(path, scope.seeRow),
      path,
      scope: indexes.leaseScope(scope),
      queryCount: 0,
      value: undefined,
    };
    tables.set(key, table);
    table.queryCount++;
    return {
      query,
      text,
      source: { running: runQuery(indexes, scope, query, onBuilt), table },
      answer: undefined,
    };
  }

  function stop({ query, source, answer }: Entry): void {
    if (!source) return;
    source.running.stop();
    source.table.setMembers(query, membersOf(answer), NO_MEMBERS);
    source.table.queryCount--;
  }

  function findOverLimit(): typeof overLimit {
    const found: typeof overLimit = new Map();
    const indexKeys = new Set<string>();
    for (const [at, entry] of [...entries.values()].entries()) {
      const key = entry.source?.running.indexKey;
      if (key === undefined) continue;
      if (at >= limits.queries) found.set(entry, 'queries');
      else if (!indexKeys.has(key) && indexKeys.size >= limits.indexes) found.set(entry, 'indexes');
      else indexKeys.add(key);
    }
    return found;
  }

  /** A query that fails gets an error as its answer, and the others go on. */
  function readAnswer(
    entry: Entry,
    { running, table }: NonNullable<Entry['source']>,
    maxRows: number,
  ): Answer {
    try {
      const limit = overLimit.get(entry);
      if (limit)
        throw new CommError(
          'LIMIT_EXCEEDED',
          `this window may use at most ${limits[limit]} ${limit} at once`,
        );
      return running.read(table.value, maxRows);
    } catch (thrown) {
      const error = toPayload(thrown, 'INVALID_MESSAGE');
      // What a row's getter throws may quote hidden state.
      if (isRestricted && !(thrown instanceof CommError)) error.message = 'a row cannot be read';
      const isSame =
        entry.answer && 'error' in entry.answer && entry.answer.error.message === error.message;
      return isSame ? entry.answer : { error };
    }
  }

  /** Returns whether any answer has changed. */
  function updateAnswers(): boolean {
    let hasChanged = false;
    let rowsLeft = limits.rows;
    for (const entry of entries.values()) {
      if (!entry.source) continue;
      const answer = readAnswer(entry, entry.source, rowsLeft);
      const members = membersOf(answer);
      rowsLeft -= members.size;
      if (answer === entry.answer) continue;
      if (!entry.answer) countWork?.(members.size * WORK_PER_ROW);
      entry.source.table.setMembers(entry.query, membersOf(entry.answer), members);
      entry.answer = answer;
      hasChanged = true;
    }
    return hasChanged;
  }

  return {
    setQueries(queries) {
      const texts = new Map(
        Object.entries(queries).map(([number, query]) => [number, JSON.stringify(query)]),
      );
      for (const [number, entry] of entries) {
        if (texts.get(number) !== entry.text && entries.delete(number)) stop(entry);
      }
      for (const [number, text] of texts) {
        if (!entries.has(number)) entries.set(number, start(queries[number]!, text));
      }
      for (const [key, { queryCount, scope }] of tables) {
        if (queryCount === 0 && tables.delete(key)) scope.release();
      }
      overLimit = findOverLimit();
      for (const { source } of overLimit.keys()) source!.running.stop();
      last = undefined;
    },
    read(filterView) {
      for (const table of tables.values()) table.value = tableAt(table.scope.read(), table.path);
      let hasChanged = updateAnswers();
      for (const table of tables.values())
        hasChanged = table.update(table.value, filterView) || hasChanged;
      if (!hasChanged && last?.filterView === filterView) return last.view;

      const answers: Record<string, Answer> = {};
      for (const [number, { answer }] of entries) if (answer) answers[number] = answer;
      let view: unknown = { ...filterView, [QUERIES]: answers };
      for (const table of tables.values()) view = table.addTo(view, table.scope.read());
      last = { filterView, view: view as PlainObject };
      return last.view;
    },
  };
}
