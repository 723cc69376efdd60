/**
 * The Traffic panel: a toolbar (`Filters`, `Files`), the `Timeline`, and the `Details` of the
 * selected row, which use `Changes` and `Chain`.
 */
import { useMemo, useState, type ReactNode } from 'react';
import type { Client } from '../model/client';
import type { Entry } from '../model/entries';
import { exportLog } from '../model/export-rows';
import { formatCount } from '../model/format';
import type { RecordingState } from '../model/panel-data';
import { EMPTY_LOG, rowsOf, type Log } from '../model/entry-log';
import { createMatcher, DEFAULT_QUERY, type Query } from '../model/timeline-filter';
import { LOG_BOUNDS } from '../model/events-to-entries';
import { Empty } from '../ui/Empty';
import { Icon } from '../ui/Icon';
import { shortcutLabel, useShortcuts } from '../ui/useShortcuts';
import type { ShowHistory } from './Changes';
import { Details } from './Details';
import { download, Files } from './Files';
import { KindFilter, Search } from './Filters';
import { Timeline } from './Timeline';
import './traffic.css';
import './details.css';

interface TrafficProps {
  client: Client;
  recordingState: RecordingState;
  isLive: boolean;
  query: Query;
  onQuery(query: Query): void;
  selected: Entry | undefined;
  onSelect(entry: Entry | undefined): void;
  onHistory: ShowHistory;
}

export function Traffic(props: TrafficProps): ReactNode {
  const { client, recordingState, isLive, query, onQuery, selected, onSelect, onHistory } = props;
  const {
    log: live,
    topology: { nodes },
  } = recordingState;
  // Pausing freezes the log that is shown. Recording continues.
  const [paused, setPaused] = useState<Log>();
  const log = paused ?? live;
  const matches = useMemo(() => createMatcher(query), [query]);
  const entries = useMemo(() => rowsOf(log, matches), [log, matches]);
  const total = useMemo(() => rowsOf(log, createMatcher(DEFAULT_QUERY)).length, [log]);

  const togglePause = (): void => setPaused(paused || !isLive ? undefined : live);
  function clear(): void {
    if (!isLive) return;
    client.clear();
    onSelect(undefined);
    if (paused) setPaused(EMPTY_LOG);
  }
  function saveRows(): void {
    const messages = log.entries.filter(matches);
    download('traffic.json', exportLog({ entries: messages, dropped: log.dropped }));
  }
  useShortcuts({ p: togglePause });
  useShortcuts({ k: clear }, { whileTyping: false });

  const shown = entries.length < total ? `${formatCount(entries.length)} of ` : '';
  return (
    <>
      <div className="bar">
        <Search nodes={nodes} query={query} onQuery={onQuery} />
        <button
          className="button end"
          title={shortcutLabel('P')}
          disabled={!isLive}
          onClick={togglePause}
        >
          <Icon name={paused ? 'play' : 'pause'} /> {paused ? 'Resume' : 'Pause'}
        </button>
        <button className="button" title={shortcutLabel('K')} disabled={!isLive} onClick={clear}>
          <Icon name="clear" /> Clear
        </button>
        <Files client={client} />
      </div>
      <KindFilter query={query} onQuery={onQuery} />

      {entries.length > 0 ? (
        <Timeline entries={entries} selected={selected} onSelect={onSelect} />
      ) : total > 0 ? (
        <Empty title="Nothing matches">
          <button className="link" onClick={() => onQuery(DEFAULT_QUERY)}>
            Show all traffic
          </button>
        </Empty>
      ) : (
        <Empty title={paused ? 'Paused' : 'No traffic yet'}>
          {paused
            ? 'Resume to see what has arrived since.'
            : 'Use your app, reload one of its windows, or write an action under Send. Whatever a store does or sends appears here.'}
        </Empty>
      )}
      {selected && (
        <Details
          key={selected.id}
          entry={selected}
          recordingState={recordingState}
          onSelect={onSelect}
          onHistory={onHistory}
        />
      )}

      <footer>
        <span>{shown + formatCount(Math.max(total, entries.length), 'row')}</span>
        {log.dropped > 0 && (
          <span className="badge" data-tone="warn">
            {formatCount(log.dropped)} older dropped: it keeps {formatCount(LOG_BOUNDS.count)} rows
            or {LOG_BOUNDS.size / 2 ** 20} MiB
          </span>
        )}
        {paused && (
          <span className="badge" data-tone="warn">
            paused, {formatCount(totalOf(live) - totalOf(paused))} new
          </span>
        )}
        <button
          className="link end"
          title="The messages that pass the filters, and no state"
          onClick={saveRows}
        >
          Save only these messages
        </button>
      </footer>
    </>
  );
}

const totalOf = ({ entries, steps, dropped }: Log): number =>
  entries.length + steps.length + dropped;
