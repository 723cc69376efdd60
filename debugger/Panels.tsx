import { useState, type ReactNode } from 'react';
import { Costs } from './costs/Costs';
import type { Client } from './model/client';
import type { Entry, Track } from './model/entries';
import type { Path } from './model/path-history';
import type { RecordingState } from './model/panel-data';
import { writeFilter } from './model/parse-literal';
import { DEFAULT_QUERY } from './model/timeline-filter';
import type { Subscription } from './model/graph-types';
import { INITIAL_PLAYGROUND_INPUT, Playground } from './playground/Playground';
import { Send } from './send/Send';
import { State, type Focus } from './state/State';
import { Traffic } from './traffic/Traffic';
import { Empty } from './ui/Empty';
import type { Tab } from './ui/Tabs';
import { Windows } from './graph/Windows';

interface PanelsProps {
  client: Client;
  recordingState: RecordingState;
  /** False for a trace. */
  isLive: boolean;
  sendError: string | undefined;
  tab: Tab;
  onTab(tab: Tab): void;
}

/**
 * Shows the panels of the current tab. Their state is held here, so that it survives switching
 * tabs. The timeline stays visible beside Windows, Send and State.
 */
export function Panels({
  client,
  recordingState,
  isLive,
  sendError,
  tab,
  onTab,
}: PanelsProps): ReactNode {
  const { topology } = recordingState;
  const [query, setQuery] = useState(DEFAULT_QUERY);
  const [playgroundInput, setPlaygroundInput] = useState(INITIAL_PLAYGROUND_INPUT);
  const [selected, setSelected] = useState<Entry>();
  const [focus, setFocus] = useState<Focus>({ path: [] });

  function tryFilter({ publisher, filter }: Subscription): void {
    const source = { kind: 'window', name: publisher } as const;
    setPlaygroundInput({ ...playgroundInput, source, filter: writeFilter(filter) });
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
          recordingState={recordingState}
          onShowTraffic={(window) => setQuery({ ...DEFAULT_QUERY, window })}
          onTryFilter={tryFilter}
        />
      </section>
      <section className="side" aria-label="Send" hidden={tab !== 'Send'}>
        {isLive ? (
          <Send nodes={topology.nodes} sendError={sendError} onSend={client.send} />
        ) : (
          <Empty title="This is a trace">Go back to the app to send it an action.</Empty>
        )}
      </section>
      {tab === 'State' && (
        <section className="side wide state" aria-label="State">
          <State
            recordingState={recordingState}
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
          recordingState={recordingState}
          isLive={isLive}
          query={query}
          onQuery={setQuery}
          selected={selected}
          onSelect={setSelected}
          onHistory={showHistory}
        />
      </section>
      {tab === 'Playground' && (
        <Playground
          playgroundInput={playgroundInput}
          onChange={setPlaygroundInput}
          recordingState={recordingState}
        />
      )}
      {tab === 'Costs' && <Costs topology={topology} />}
    </main>
  );
}
