/** Lists the selected window's live queries, each with the size of its result. */
import type { ReactNode } from 'react';
import type { QueryDescription } from '../../lib/link/protocol';
import { formatFilter } from '../model/format-filter';
import { Badge } from '../ui/Badge';
import { Paged } from '../ui/Paged';

const count = (rows: number): string => rows.toLocaleString('en');

export function Queries({ list }: { list: QueryDescription[] }): ReactNode {
  return (
    <section aria-label="Live queries">
      <h3>Live queries</h3>
      <ul>
        <Paged items={() => [...list.entries()]} total={list.length}>
          {([at, { path, options, status, rows, total, isLocal, error }]) => (
            <li key={at} className="subscription">
              <header>
                <strong>{path}</strong>
                <span className="muted clipped">
                  {isLocal ? 'runs locally' : 'answered by main'}
                </span>
                <span className="muted rate">
                  {count(rows)} of {count(total)} rows
                </span>
                <Badge word={status} />
              </header>
              {error && (
                <p className="notice" data-tone="warn">
                  {error}
                </p>
              )}
              <code>{formatFilter(options)}</code>
            </li>
          )}
        </Paged>
      </ul>
    </section>
  );
}
