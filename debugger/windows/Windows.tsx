import { useState, type ReactNode } from 'react';
import { ELECTRON_PROCESS_NAME } from '../../lib/link/names';
import type { Entry } from '../model/entries';
import { formatName } from '../model/format';
import type { Subscription, Topology } from '../model/topology';
import { Badge } from '../ui/Badge';
import { Empty } from '../ui/Empty';
import { Graph } from './Graph';
import { RecentActions } from './RecentActions';
import { Subscriptions } from './Subscriptions';
import './windows.css';

interface WindowsProps {
  topology: Topology;
  entries: readonly Entry[];
  onShowTraffic(name: string): void;
  onTryFilter(subscription: Subscription): void;
}

const CAVEATS = {
  store: undefined,
  'no store':
    'It has joined, but has no store with a running ElectronReduxCommSaga. Global Actions for it are held.',
  absent: 'No window of this name has joined. Check the spelling, and that its store is made.',
};

export function Windows({
  topology,
  entries,
  onShowTraffic,
  onTryFilter,
}: WindowsProps): ReactNode {
  const { nodes, subscriptions } = topology;
  const [name, setName] = useState<string>();
  const node = nodes.find((each) => each.name === name);
  const hasWindows = nodes.some((each) => each.name !== ELECTRON_PROCESS_NAME);

  return (
    <>
      <Graph topology={topology} selected={node?.name} onSelect={setName} />
      {node ? (
        <section className="window" aria-label="Selected window" key={node.name}>
          <div className="bar">
            <h2 className="clipped">{formatName(node.name)}</h2>
            {node.presence !== 'store' && <Badge word={node.presence} />}
            <button className="link end" onClick={() => onShowTraffic(node.name)}>
              Show its traffic
            </button>
          </div>
          <div className="scroll">
            {CAVEATS[node.presence] && <p className="muted">{CAVEATS[node.presence]}</p>}
            <Subscriptions
              title="Subscriptions"
              naming="publisher"
              list={subscriptions.filter(({ subscriber }) => subscriber === name)}
              onTryFilter={onTryFilter}
            />
            <Subscriptions
              title="Subscribers"
              naming="subscriber"
              list={subscriptions.filter(({ publisher }) => publisher === name)}
              onTryFilter={onTryFilter}
            />
            <RecentActions node={node} entries={entries} />
          </div>
        </section>
      ) : hasWindows ? (
        <Empty title="Select a window">
          See what it follows, who follows it, and its last Global Actions.
        </Empty>
      ) : (
        <Empty title="No window has joined">
          Call <code>installPreload()</code> in main, and make a store with{' '}
          <code>ElectronReduxCommEnhancer</code> in a window.
        </Empty>
      )}
    </>
  );
}
