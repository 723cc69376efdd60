import { useState, useSyncExternalStore, type ReactNode } from 'react';
import type { Client } from './model/client';
import { formatCount } from './model/format';
import type { Knowledge } from './model/recording-state';
import { Panels } from './Panels';
import { focusTimeline } from './traffic/Timeline';
import { Icon } from './ui/Icon';
import { Nodes } from './ui/Name';
import { Tabs, TABS, type Tab } from './ui/Tabs';
import { useShortcuts } from './ui/useShortcuts';
import './app.css';

export function App({ client }: { client: Client }): ReactNode {
  const desk = useSyncExternalStore(client.subscribe, client.getKnowledge);
  const { trace, unopened, unsent } = desk;
  const knowledge = trace?.knowledge ?? desk;
  const [tab, setTab] = useState<Tab>('Windows');

  function goToRows(): void {
    if (tab === 'Playground' || tab === 'Costs') setTab('Traffic');
    setTimeout(focusTimeline);
  }
  useShortcuts({
    ...Object.fromEntries(TABS.map((each, index) => [index + 1, () => setTab(each)])),
    l: goToRows,
  });

  return (
    <Nodes value={knowledge.topology.nodes}>
      <header className="top-bar">
        <button className="button skip" onClick={goToRows}>
          Go to the rows
        </button>
        <h1>
          <Icon name="graph" /> electron-redux-comm
        </h1>
        <Tabs current={tab} onChange={setTab} />
        {unopened || trace ? (
          <div className="banner">
            <p
              role={unopened ? 'alert' : 'status'}
              title={unopened}
              className="badge clipped"
              data-tone={unopened ? 'bad' : 'warn'}
            >
              {unopened ?? (
                <>
                  Trace: <bdi>{trace!.name}</bdi>
                </>
              )}
            </p>
            <button className="link" onClick={client.closeTrace}>
              Back to the app
            </button>
          </div>
        ) : (
          <Summary knowledge={knowledge} />
        )}
      </header>
      <Panels
        // Each recording numbers its rows afresh.
        key={trace?.serial}
        client={client}
        knowledge={knowledge}
        isLive={!trace}
        unsent={unsent}
        tab={tab}
        onTab={setTab}
      />
    </Nodes>
  );
}

function Summary({ knowledge: { isRouting, topology } }: { knowledge: Knowledge }): ReactNode {
  if (!isRouting) {
    return (
      <p role="alert" className="badge" data-tone="bad">
        The router is stopped. Call startRouter() in main.
      </p>
    );
  }
  const joined = topology.nodes.filter(
    ({ presence, isUtility }) => presence !== 'absent' && !isUtility,
  );
  return (
    <p className="muted">
      {formatCount(Math.max(joined.length - 1, 0), 'window')} ·{' '}
      {formatCount(topology.subscriptions.length, 'subscription')}
    </p>
  );
}
