/** The Costs tab: the traffic of each subscription and each window, in two sortable `Table`s. */
import type { ReactNode } from 'react';
import { formatCount, formatRate, formatSize } from '../model/format';
import { writeFilter } from '../model/parse-literal';
import { formatSubscription } from '../model/format-window-names';
import type { Cost } from '../model/graph-types';
import { addCosts } from '../model/traffic-rates';
import type { Node, Subscription } from '../model/graph-types';
import type { Topology } from '../model/topology';
import { Badge } from '../ui/Badge';
import { Name } from '../ui/Name';
import { Table, type Column } from './Table';
import './costs.css';

const numberColumn = <Row,>(
  title: string,
  sortKey: (row: Row) => number,
  format: (value: number) => string,
): Column<Row> => ({
  title,
  sortKey,
  cell: (row) => format(sortKey(row)),
});

const nameColumn = <Row,>(title: string, sortKey: (row: Row) => string): Column<Row> => ({
  title,
  sortKey,
  cell: (row) => <Name name={sortKey(row)} />,
});

const costColumns = <Row,>(costOf: (row: Row) => Cost): Column<Row>[] => [
  numberColumn('Messages/s', (row) => costOf(row).perSecond, formatRate),
  numberColumn(
    'Bytes/s',
    (row) => costOf(row).bytesPerSecond,
    (bytes) => `${formatSize(Math.round(bytes))}/s`,
  ),
  numberColumn(
    'Messages',
    (row) => costOf(row).messages,
    (count) => formatCount(count),
  ),
  numberColumn('Bytes', (row) => costOf(row).bytes, formatSize),
];

/** A subscription's action types or filter, on one line. */
const formatSelection = ({ actionTypes, filter }: Subscription): string =>
  actionTypes?.join(', ') ??
  writeFilter(filter)
    .replace(/,?\n */g, (gap) => (gap[0] === ',' ? ', ' : ' '))
    .replace(/, \}/g, ' }');

const SUBSCRIPTIONS: Column<Subscription>[] = [
  nameColumn('Publisher', ({ publisher }) => publisher),
  nameColumn('Subscriber', ({ subscriber }) => subscriber),
  {
    title: 'Follows',
    sortKey: formatSubscription,
    cell: (row) => (
      <span title={formatSelection(row)}>
        {row.status !== 'live' && <Badge word={row.status} />} {formatSubscription(row)}{' '}
        <code className="muted">{formatSelection(row)}</code>
      </span>
    ),
  },
  ...costColumns((row: Subscription) => row),
];

const WINDOWS: Column<Node>[] = [
  nameColumn('Name', ({ name }) => name),
  numberColumn('Sent', ({ sent }) => sent.bytes, formatSize),
  numberColumn('Received', ({ received }) => received.bytes, formatSize),
  ...costColumns(({ sent, received }: Node) => addCosts([sent, received])),
];

export function Costs({ topology }: { topology: Topology }): ReactNode {
  return (
    <div className="costs">
      <Table title="Subscriptions" rows={topology.subscriptions} columns={SUBSCRIPTIONS} />
      <Table title="Windows" rows={topology.nodes} columns={WINDOWS} />
      <p className="muted">
        Rates are of the last five seconds. Totals are of the recording, with the snapshots in it.
      </p>
    </div>
  );
}
