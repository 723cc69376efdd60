/** In main: the live queries in a window's request, and how long they run. `query-view.ts` runs them. */
import { CommError } from '../../errors.js';
import type { Fields } from '../../filter/shape.js';
import { inMicrotask } from '../../link/timers.js';
import { MAX_QUERIES, parseQuery } from '../../query/query.js';
import type { Selection } from '../../replica/main/broadcaster.js';
import { expect, OBJECT } from '../../values/check-arguments.js';
import type { PlainObject } from '../../values/container-kinds.js';
import type { QueryList } from './query-port.js';
import type { QueryView } from './query-view.js';

/** A window's running queries. They pass to its next selection, unless another window still needs them. */
export interface Queries {
  view: QueryView;
  /** The list that is running, until its last group has ended. */
  owner?: QueryList;
}

/** @throws CommError if the list is malformed. The window has checked it, so that takes a forged message. */
export function parseQueryList(list: unknown): QueryList {
  expect(list, 'queries', OBJECT, 'INVALID_MESSAGE');
  const entries = Object.entries(list as PlainObject);
  if (entries.length > MAX_QUERIES)
    throw new CommError('LIMIT_EXCEEDED', `more than ${MAX_QUERIES} queries`);
  return Object.fromEntries(
    entries.map(([number, query]) => {
      expect(
        number,
        'the number of a query',
        ['digits', () => /^\d{1,16}$/.test(number)],
        'INVALID_MESSAGE',
      );
      const { path, ...options } = { ...(query as PlainObject) };
      return [number, parseQuery(path, options, 'query')];
    }),
  );
}

/** Adds the queried tables to the shape of a filter, so that the window keeps their rows. */
export function addTablesTo(shape: Fields, queries: QueryList): Fields {
  for (const { path } of Object.values(queries)) {
    let fields: Fields | undefined = shape;
    for (const key of path) {
      if (fields && !fields.has(key)) fields.set(key, new Map());
      const inner = fields?.get(key);
      fields = typeof inner === 'object' ? inner : undefined;
    }
    for (const key of ['entities', 'ids'])
      if (fields?.get(key) !== 'whole') fields?.set(key, 'rows');
  }
  return shape;
}

/**
 * The queries start with the first `read`, and stop when the selection's last group has ended. They stop
 * a microtask late, because the window's next selection usually takes most of them over.
 */
export function withQueries(
  readFilterView: () => PlainObject,
  list: QueryList,
  reusable: { queries?: Queries },
  createView: () => QueryView,
): Pick<Selection, 'read' | 'retain'> {
  let groups = 0;
  return {
    read() {
      // A synchronous start-up has no group. It gets no answers, and so starts nothing.
      if (groups === 0) return readFilterView();
      if (reusable.queries?.owner !== list) {
        if (!reusable.queries || reusable.queries.owner) reusable.queries = { view: createView() };
        reusable.queries.owner = list;
        reusable.queries.view.setQueries(list);
      }
      return reusable.queries.view.read(readFilterView());
    },
    retain() {
      groups++;
      return () => {
        const { queries } = reusable;
        if (--groups > 0 || queries?.owner !== list) return;
        queries.owner = undefined;
        inMicrotask(() => queries.owner || queries.view.setQueries({}));
      };
    },
  };
}
