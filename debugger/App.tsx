import { useState, useSyncExternalStore, type ReactNode } from 'react';
import type { Client } from './model/client';
import { formatCount } from './model/format';
import { writeFilter } from './model/literal';
import { EVERYTHING } from './model/query';
import type { Subscription } from './model/topology';
import { FIRST_EXPERIMENT, Playground } from './playground/Playground';
import { Send } from './send/Send';
import { Traffic } from './traffic/Traffic';
import { Icon } from './ui/Icon';
import { Tabs, TABS, type Tab } from './ui/Tabs';
import { useShortcuts } from './ui/useShortcuts';
import { Windows } from './windows/Windows';
import './app.css';

/** Each panel is found as it was left. The timeline stands beside both Windows and Send. */
export function App({ client }: { client: Client }): ReactNode {
  const knowledge = useSyncExternalStore(client.subscribe, client.getKnowledge);
  const { topology, log, isRouting } = knowledge;
  const [tab, setTab] = useState<Tab>('Windows');
  const [query, setQuery] = useState(EVERYTHING);
  const [experiment, setExperiment] = useState(FIRST_EXPERIMENT);

  useShortcuts(Object.fromEntries(TABS.map((each, index) => [index + 1, () => setTab(each)])));

  function tryFilter({ publisher, filter }: Subscription): void {
    const source = { kind: 'window', name: publisher } as const;
    setExperiment({ ...experiment, source, filter: writeFilter(filter) });
    setTab('Playground');
  }

  const joined = topology.nodes.filter(({ presence }) => presence !== 'absent');
  return (
    <>
      <header className="top-bar">
        <h1>
          <Icon name="graph" /> electron-redux-comm
        </h1>
        <Tabs current={tab} onChange={setTab} />
        {isRouting ? (
          <p className="muted">
            {formatCount(Math.max(joined.length - 1, 0), 'window')} ·{' '}
            {formatCount(topology.subscriptions.length, 'subscription')}
          </p>
        ) : (
          <p role="alert" className="badge" data-tone="bad">
            The router is stopped. Call startRouter() in main.
          </p>
        )}
      </header>
      <main id="panels" role="tabpanel" aria-label={tab}>
        <section className="side" aria-label="Windows" hidden={tab !== 'Windows'}>
          <Windows
            topology={topology}
            entries={log.entries}
            onShowTraffic={(window) => setQuery({ ...EVERYTHING, window })}
            onTryFilter={tryFilter}
          />
        </section>
        <section className="side" aria-label="Send" hidden={tab !== 'Send'}>
          <Send nodes={topology.nodes} unsent={knowledge.unsent} onSend={client.send} />
        </section>
        <section className="traffic" aria-label="Traffic" hidden={tab === 'Playground'}>
          <Traffic
            log={log}
            nodes={topology.nodes}
            query={query}
            onQuery={setQuery}
            onClear={client.clear}
          />
        </section>
        {tab === 'Playground' && (
          <Playground
            experiment={experiment}
            onChange={setExperiment}
            nodes={topology.nodes}
            watched={knowledge.watched}
            onWatch={client.watch}
          />
        )}
      </main>
    </>
  );
}
