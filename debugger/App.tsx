/**
 * The root component: the top bar and the panels. It shows the open trace, or else the running app.
 */
import { useState, useSyncExternalStore, type ReactNode } from 'react';
import type { Client } from './model/client';
import { formatCount } from './model/format';
import type { RecordingState } from './model/panel-data';
import { Panels } from './Panels';
import { focusTimeline } from './traffic/Timeline';
import { Icon } from './ui/Icon';
import { NodesContext } from './ui/Name';
import { Tabs, TABS, type Tab } from './ui/Tabs';
import { useShortcuts } from './ui/useShortcuts';
import './app.css';

export function App({ client }: { client: Client }): ReactNode {
  const clientState = useSyncExternalStore(client.subscribe, client.getState);
  const { trace, openError, saveError, sendError } = clientState;
  const recordingState = trace?.recordingState ?? clientState;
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
    <NodesContext value={recordingState.topology.nodes}>
      <header className="top-bar">
        <button className="button skip" onClick={goToRows}>
          Go to the rows
        </button>
        <h1>
          <Icon name="graph" /> electron-redux-comm
        </h1>
        <Tabs current={tab} onChange={setTab} />
        {saveError ? (
          <div className="banner">
            <p role="alert" title={saveError} className="badge clipped" data-tone="bad">
              {saveError}
            </p>
            <button className="link" onClick={client.dismissSaveError}>
              Dismiss
            </button>
          </div>
        ) : openError || trace ? (
          <div className="banner">
            <p
              role={openError ? 'alert' : 'status'}
              title={openError}
              className="badge clipped"
              data-tone={openError ? 'bad' : 'warn'}
            >
              {openError ?? (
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
          <Summary recordingState={recordingState} />
        )}
      </header>
      <Panels
        // Entry ids are unique only within one recording, so the panels reset when it changes.
        key={trace?.serial}
        client={client}
        recordingState={recordingState}
        isLive={!trace}
        sendError={sendError}
        tab={tab}
        onTab={setTab}
      />
    </NodesContext>
  );
}

function Summary({
  recordingState: { isRouting, topology },
}: {
  recordingState: RecordingState;
}): ReactNode {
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
