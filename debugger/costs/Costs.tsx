import type { ReactNode } from 'react';
import { formatCount, formatRate, formatSize } from '../model/format';
import { writeFilter } from '../model/parse-literal';
import { formatSubscription } from '../model/shorten-names';
import { addCosts, type Cost } from '../model/traffic-rates';
import type { Node, Subscription, Topology } from '../model/topology';
import { Badge } from '../ui/Badge';
import { Name } from '../ui/Name';
import { Table, type Column } from './Table';
import './costs.css';

const numbers = <Row,>(
  title: string,
  sortKey: (row: Row) => number,
  format: (value: number) => string,
): Column<Row> => ({
  title,
  sortKey,
  cell: (row) => format(sortKey(row)),
});

const names = <Row,>(title: string, sortKey: (row: Row) => string): Column<Row> => ({
  title,
  sortKey,
  cell: (row) => <Name name={sortKey(row)} />,
});

const costs = <Row,>(costOf: (row: Row) => Cost): Column<Row>[] => [
  numbers('Messages/s', (row) => costOf(row).perSecond, formatRate),
  numbers(
    'Bytes/s',
    (row) => costOf(row).bytesPerSecond,
    (bytes) => `${formatSize(Math.round(bytes))}/s`,
  ),
  numbers(
    'Messages',
    (row) => costOf(row).messages,
    (count) => formatCount(count),
  ),
  numbers('Bytes', (row) => costOf(row).bytes, formatSize),
];

const whatOf = ({ actionTypes, filter }: Subscription): string =>
  actionTypes?.join(', ') ??
  writeFilter(filter)
    .replace(/,?\n */g, (gap) => (gap[0] === ',' ? ', ' : ' '))
    .replace(/, \}/g, ' }');

const SUBSCRIPTIONS: Column<Subscription>[] = [
  names('Publisher', ({ publisher }) => publisher),
  names('Subscriber', ({ subscriber }) => subscriber),
  {
    title: 'Follows',
    sortKey: formatSubscription,
    cell: (row) => (
      <span title={whatOf(row)}>
        {row.status !== 'live' && <Badge word={row.status} />} {formatSubscription(row)}{' '}
        <code className="muted">{whatOf(row)}</code>
      </span>
    ),
  },
  ...costs((row: Subscription) => row),
];

const WINDOWS: Column<Node>[] = [
  names('Name', ({ name }) => name),
  numbers('Sent', ({ sent }) => sent.bytes, formatSize),
  numbers('Received', ({ received }) => received.bytes, formatSize),
  ...costs(({ sent, received }: Node) => addCosts([sent, received])),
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
