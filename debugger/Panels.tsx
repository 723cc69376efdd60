import { useState, type ReactNode } from 'react';
import { Costs } from './costs/Costs';
import type { Client } from './model/client';
import type { Entry, Track } from './model/entries';
import type { Path } from './model/path-history';
import type { Knowledge } from './model/recording-state';
import { writeFilter } from './model/parse-literal';
import { EVERYTHING } from './model/timeline-filter';
import type { Subscription } from './model/topology';
import { FIRST_EXPERIMENT, Playground } from './playground/Playground';
import { Send } from './send/Send';
import { State, type Focus } from './state/State';
import { Traffic } from './traffic/Traffic';
import { Empty } from './ui/Empty';
import type { Tab } from './ui/Tabs';
import { Windows } from './graph/Windows';

interface PanelsProps {
  client: Client;
  knowledge: Knowledge;
  /** False for a trace. */
  isLive: boolean;
  unsent: string | undefined;
  tab: Tab;
  onTab(tab: Tab): void;
}

/** Each panel is found as it was left. The timeline stands beside Windows, Send and State. */
export function Panels({ client, knowledge, isLive, unsent, tab, onTab }: PanelsProps): ReactNode {
  const { topology } = knowledge;
  const [query, setQuery] = useState(EVERYTHING);
  const [experiment, setExperiment] = useState(FIRST_EXPERIMENT);
  const [selected, setSelected] = useState<Entry>();
  const [focus, setFocus] = useState<Focus>({ path: [] });

  function tryFilter({ publisher, filter }: Subscription): void {
    const source = { kind: 'window', name: publisher } as const;
    setExperiment({ ...experiment, source, filter: writeFilter(filter) });
    onTab('Playground');
  }

  function showHistory({ key }: Track, path: Path): void {
    setFocus({ key, path });
    onTab('State');
  }

  return (
    <main id="panels" role="tabpanel" aria-label={tab}>
      <section className="side" aria-label="Windows" hidden={tab !== 'Windows'}>
        <Windows
          knowledge={knowledge}
          onShowTraffic={(window) => setQuery({ ...EVERYTHING, window })}
          onTryFilter={tryFilter}
        />
      </section>
      <section className="side" aria-label="Send" hidden={tab !== 'Send'}>
        {isLive ? (
          <Send nodes={topology.nodes} unsent={unsent} onSend={client.send} />
        ) : (
          <Empty title="This is a trace">Go back to the app to send it an action.</Empty>
        )}
      </section>
      {tab === 'State' && (
        <section className="side wide state" aria-label="State">
          <State
            knowledge={knowledge}
            focus={focus}
            onFocus={setFocus}
            selected={selected}
            onSelect={setSelected}
          />
        </section>
      )}
      <section
        className="traffic"
        aria-label="Traffic"
        hidden={tab === 'Playground' || tab === 'Costs'}
      >
        <Traffic
          client={client}
          knowledge={knowledge}
          isLive={isLive}
          query={query}
          onQuery={setQuery}
          selected={selected}
          onSelect={setSelected}
          onHistory={showHistory}
        />
      </section>
      {tab === 'Playground' && (
        <Playground experiment={experiment} onChange={setExperiment} knowledge={knowledge} />
      )}
      {tab === 'Costs' && <Costs topology={topology} />}
    </main>
  );
}
