/** The `useLiveQuery` hook. */
import { useMemo, useRef, useSyncExternalStore } from 'react';
import { useStore } from 'react-redux';
import type { Query } from '../query/query.js';
import { checkQuery } from '../table/live-query.js';
import type {
  FieldName,
  QueryOptions,
  QueryResult,
  RowAt,
  Selected,
  TablePath,
} from '../table/query-types.js';
import {
  LOADING,
  queriesOf,
  type QueryHandle,
  type Result,
  type StoreQueries,
} from '../table/store-queries.js';
import type { StatePath } from '../values/path-types.js';

/** The type of `useLiveQuery`, for a store with this state. */
export interface UseLiveQuery<State = unknown> {
  <const Path extends StatePath, Field extends FieldName<RowAt<State, Path>> = never>(
    path: TablePath<State, Path>,
    options?: QueryOptions<NoInfer<RowAt<State, Path>>, Field>,
  ): QueryResult<Selected<RowAt<State, Path>, Field>>;
  /** Returns the same hook, with its paths, fields and rows typed from the store's state. */
  withTypes<RootState>(): UseLiveQuery<RootState>;
}

interface Source {
  subscribe(onChange: () => void): () => void;
  read(): Result;
}

/** The last of a component's queries that had rows. */
type Shown = { current: Query | undefined };

/** Rows of another table, or with other fields, cannot stand in while a query loads. */
const rowTypeOf = ({ path, fields }: Query): string => JSON.stringify([path, fields]);

/**
 * The query that was shown keeps running until the new query has its own rows. A copy of the old rows
 * would not do, because they would leave the store, and an edit of them would not show.
 */
function createSource(queries: StoreQueries, query: Query, shown: Shown): Source {
  let handle: QueryHandle | undefined;
  let kept: { of: Result; result: Result } | undefined;

  function readShown(): Result | undefined {
    const previous = shown.current;
    const result = previous && rowTypeOf(previous) === rowTypeOf(query) && queries.peek(previous);
    return result && !result.error ? result : undefined;
  }

  return {
    subscribe(onChange) {
      let previous: QueryHandle | undefined;
      function switchIfLoaded(): void {
        if (handle!.read() === LOADING) return;
        previous = void previous?.stop();
        shown.current = query;
      }
      handle = queries.start(query, () => {
        switchIfLoaded();
        onChange();
      });
      if (readShown()) previous = queries.start(shown.current!, onChange);
      switchIfLoaded();
      return () => {
        handle = void handle?.stop();
        previous?.stop();
      };
    },
    read() {
      const result = handle?.read() ?? queries.peek(query) ?? LOADING;
      const previous = result === LOADING && readShown();
      if (!previous) return result;
      if (kept?.of !== previous)
        kept = { of: previous, result: { ...previous, status: 'loading' } };
      return kept.result;
    },
  };
}

function useQuery(path: unknown, options: unknown = {}): Result {
  const store = useStore();
  const query = checkQuery(store, path, options, 'useLiveQuery');
  const shown = useRef<Query | undefined>(undefined);
  // Depend on the query's text, because inline options are new objects at each render.
  const { subscribe, read } = useMemo(
    () => createSource(queriesOf(store), query, shown),
    [store, JSON.stringify(query)],
  );
  return useSyncExternalStore(subscribe, read, read);
}

/**
 * Returns the rows of a table that a query selects. The window holds those rows while the component is
 * mounted, and main keeps them current. The options may be written inline. While a changed query loads,
 * the hook returns the previous rows, with the status `loading`.
 *
 * @example
 * ```tsx
 * import { useLiveQuery } from 'electron-redux-comm/react';
 * import type { TableState } from 'electron-redux-comm/table';
 *
 * type RootState = { messages: TableState<{ id: string; chatId: string; text: string }> };
 * const useAppQuery = useLiveQuery.withTypes<RootState>();
 *
 * export function Chat({ chatId }: { chatId: string }) {
 *   const { rows } = useAppQuery('messages', { where: { chatId }, limit: 50 });
 *   return rows.map(({ id, text }) => <p key={id}>{text}</p>);
 * }
 * ```
 */
export const useLiveQuery: UseLiveQuery = /* @__PURE__ */ Object.assign(useQuery, {
  withTypes: () => useQuery,
}) as never;
