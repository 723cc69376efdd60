import { useState, type ReactNode } from 'react';
import { Paged } from '../ui/Paged';

export interface Column<Row> {
  title: string;
  sortKey(row: Row): string | number;
  cell(row: Row): ReactNode;
}

interface TableProps<Row> {
  title: string;
  rows: readonly Row[];
  columns: Column<Row>[];
}

/**
 * A sortable table, first sorted by its last column. By default, numbers sort descending and text
 * ascending.
 */
export function Table<Row>({ title, rows, columns }: TableProps<Row>): ReactNode {
  const [sort, setSort] = useState({ index: columns.length - 1, isReversed: false });
  const { sortKey } = columns[sort.index]!;
  const isNumeric = (column: Column<Row>): boolean =>
    rows.length > 0 && typeof column.sortKey(rows[0]!) === 'number';
  const sorted = [...rows].sort((one, other) => {
    const [a, b] = [sortKey(one), sortKey(other)];
    const order =
      typeof a === 'number'
        ? (b as number) - a
        : a.localeCompare(b as string, 'en', { numeric: true });
    return sort.isReversed ? -order : order;
  });
  const direction =
    isNumeric(columns[sort.index]!) === sort.isReversed ? 'ascending' : 'descending';

  return (
    <section className="scroll">
      <h3>{title}</h3>
      <div role="table" aria-label={title}>
        <div role="row" className="heading">
          {columns.map((column, index) => (
            <span
              key={column.title}
              role="columnheader"
              data-numeric={isNumeric(column)}
              aria-sort={index === sort.index ? direction : undefined}
            >
              <button
                onClick={() =>
                  setSort({ index, isReversed: index === sort.index && !sort.isReversed })
                }
              >
                {column.title}
              </button>
            </span>
          ))}
        </div>
        <Paged items={() => sorted} total={rows.length}>
          {(row, index) => (
            <div key={index} role="row">
              {columns.map((column) => (
                <span
                  key={column.title}
                  role="cell"
                  className="clipped"
                  data-numeric={isNumeric(column)}
                >
                  {column.cell(row)}
                </span>
              ))}
            </div>
          )}
        </Paged>
      </div>
      {rows.length === 0 && <p className="muted">None.</p>}
    </section>
  );
}
