/**
 * The Windows tab: the `Graph` (positioned by `layout.ts`), and under it the selected window's
 * `Access`, `Subscriptions` and `RecentActions`.
 */
import { useMemo, useState, type ReactNode } from 'react';
import { ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';
import { formatCount } from '../model/format';
import { groupNodes } from '../model/window-groups';
import type { RecordingState } from '../model/panel-data';
import { suggestName } from '../model/suggestions';
import type { Subscription } from '../model/graph-types';
import { marksOf } from '../model/window-access';
import { Badge } from '../ui/Badge';
import { Empty } from '../ui/Empty';
import { Name } from '../ui/Name';
import { moveFocusOnArrowKey } from '../ui/roving-tabindex';
import { Access } from './Access';
import { Graph } from './Graph';
import { RecentActions } from './RecentActions';
import { Subscriptions } from './Subscriptions';
import './windows.css';

interface WindowsProps {
  recordingState: RecordingState;
  onShowTraffic(name: string): void;
  onTryFilter(subscription: Subscription): void;
}

const CAVEATS = {
  store: undefined,
  'no store':
    'It has joined, but has no store with a running ElectronReduxCommSaga. Global Actions for it are held.',
  absent: 'No window of this name has joined. Check the spelling, and that its store is made.',
};

export function Windows({ recordingState, onShowTraffic, onTryFilter }: WindowsProps): ReactNode {
  const {
    topology,
    tracks,
    log: { entries },
  } = recordingState;
  const { nodes, subscriptions } = topology;
  const groups = useMemo(() => groupNodes(topology), [topology]);
  /** The selection: a window's name, or the key of a group. */
  const [name, setName] = useState<string>();
  const node = nodes.find((each) => each.name === name);
  const group = groups.find(({ key, members }) => key === name || members.includes(node!));
  const hasWindows = nodes.some((each) => each.name !== ELECTRON_PROCESS_NAME);

  return (
    <>
      <Graph topology={topology} groups={groups} selected={group?.key} onSelect={setName} />
      {node ? (
        <section className="window" aria-label="Selected window" key={node.name}>
          <div className="bar">
            <h2 className="clipped">
              <Name name={node.name} />
            </h2>
            {node.isUtility && <Badge word="utility process" />}
            {node.presence !== 'store' && <Badge word={node.presence} />}
            {marksOf(node).map((mark) => (
              <Badge key={mark} word={mark} />
            ))}
            <button className="link end" onClick={() => onShowTraffic(node.name)}>
              Show its traffic
            </button>
          </div>
          <div className="scroll">
            {CAVEATS[node.presence] && (
              <p className="muted">
                {CAVEATS[node.presence]} {suggestName(node.name, nodes)}
              </p>
            )}
            <Access node={node} />
            <Subscriptions
              title="Subscriptions"
              otherEnd="publisher"
              tracks={tracks}
              list={subscriptions.filter(({ subscriber }) => subscriber === name)}
              onTryFilter={onTryFilter}
            />
            <Subscriptions
              title="Subscribers"
              otherEnd="subscriber"
              tracks={tracks}
              list={subscriptions.filter(({ publisher }) => publisher === name)}
              onTryFilter={onTryFilter}
            />
            <RecentActions node={node} entries={entries} />
          </div>
        </section>
      ) : group ? (
        <section className="window" aria-label="Selected group">
          <div className="bar">
            <h2>{formatCount(group.members.length, 'window')}</h2>
          </div>
          <div className="scroll members" onKeyDown={moveFocusOnArrowKey}>
            {group.members.map((member, index) => (
              <button
                key={member.name}
                className="button"
                tabIndex={index === 0 ? 0 : -1}
                onClick={() => setName(member.name)}
              >
                <Name name={member.name} />
              </button>
            ))}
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
