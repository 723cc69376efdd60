import { useMemo, useState, type ReactNode } from 'react';
import type { Entry } from '../model/entries';
import { exportLog } from '../model/export';
import { formatCount } from '../model/format';
import { createMatcher, EVERYTHING, type Query } from '../model/query';
import type { Node } from '../model/topology';
import { KEPT, type Log } from '../model/traffic';
import { Empty } from '../ui/Empty';
import { Icon } from '../ui/Icon';
import { shortcutLabel, useShortcuts } from '../ui/useShortcuts';
import { Details } from './Details';
import { KindFilter, Search } from './Filters';
import { Timeline } from './Timeline';
import './traffic.css';

interface TrafficProps {
  log: Log;
  nodes: Node[];
  query: Query;
  onQuery(query: Query): void;
  onClear(): void;
}

export function Traffic({ log: live, nodes, query, onQuery, onClear }: TrafficProps): ReactNode {
  // A pause holds the view still. Recording goes on.
  const [paused, setPaused] = useState<Log>();
  const [selected, setSelected] = useState<Entry>();
  const log = paused ?? live;
  const matches = useMemo(() => createMatcher(query), [query]);
  const entries = useMemo(() => log.entries.filter(matches), [log, matches]);

  const togglePause = (): void => setPaused(paused ? undefined : live);
  const save = (): void => download(exportLog({ entries, dropped: log.dropped }));
  function clear(): void {
    onClear();
    setSelected(undefined);
    if (paused) setPaused({ entries: [], dropped: 0 });
  }
  useShortcuts({ p: togglePause, k: clear, s: save });

  const shown = entries.length === log.entries.length ? '' : `${formatCount(entries.length)} of `;
  return (
    <>
      <div className="bar">
        <Search nodes={nodes} query={query} onQuery={onQuery} />
        <button className="button end" title={shortcutLabel('P')} onClick={togglePause}>
          <Icon name={paused ? 'play' : 'pause'} /> {paused ? 'Resume' : 'Pause'}
        </button>
        <button className="button" title={shortcutLabel('K')} onClick={clear}>
          <Icon name="clear" /> Clear
        </button>
        <button
          className="button"
          title={`Save the rows that are shown as JSON (${shortcutLabel('S')})`}
          disabled={entries.length === 0}
          onClick={save}
        >
          <Icon name="save" /> Save
        </button>
      </div>
      <KindFilter query={query} onQuery={onQuery} />

      {entries.length > 0 ? (
        <Timeline entries={entries} selected={selected} onSelect={setSelected} />
      ) : log.entries.length > 0 ? (
        <Empty title="Nothing matches">
          <button className="link" onClick={() => onQuery(EVERYTHING)}>
            Show all traffic
          </button>
        </Empty>
      ) : (
        <Empty title={paused ? 'Paused' : 'No traffic yet'}>
          {paused
            ? 'Resume to see what has arrived since.'
            : 'Use your app, reload one of its windows, or write an action under Send. Whatever crosses between processes appears here.'}
        </Empty>
      )}
      {selected && (
        <Details
          key={selected.id}
          entry={selected}
          entries={live.entries}
          onClose={() => setSelected(undefined)}
        />
      )}

      <footer>
        <span>{shown + formatCount(log.entries.length, 'row')}</span>
        {log.dropped > 0 && (
          <span className="badge" data-tone="warn">
            {formatCount(log.dropped)} older dropped: it keeps {formatCount(KEPT.count)} rows or{' '}
            {KEPT.size / 2 ** 20} MiB
          </span>
        )}
        {paused && (
          <span className="badge" data-tone="warn">
            paused, {formatCount(totalOf(live) - totalOf(paused))} new
          </span>
        )}
      </footer>
    </>
  );
}

const totalOf = ({ entries, dropped }: Log): number => entries.length + dropped;

/** Electron asks where to put a download, so the page needs no right to write files. */
function download(pieces: string[]): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob(pieces, { type: 'application/json' }));
  link.download = 'traffic.json';
  link.click();
  URL.revokeObjectURL(link.href);
}
