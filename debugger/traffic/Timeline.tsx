/** The timeline's grid of rows, with keyboard navigation. */
import { useContext, useLayoutEffect, type KeyboardEvent, type ReactNode } from 'react';
import type { Entry } from '../model/entries';
import { formatName, formatSize, formatTime } from '../model/format';
import { indexOfId } from '../model/entry-log';
import { suggestTarget } from '../model/suggestions';
import { Badge, toneOf } from '../ui/Badge';
import { Icon } from '../ui/Icon';
import { Name, NodesContext } from '../ui/Name';
import { Outcome } from './Outcome';
import { ROW_HEIGHT, useRowWindow } from './useRowWindow';

interface TimelineProps {
  entries: readonly Entry[];
  selected: Entry | undefined;
  onSelect(entry: Entry | undefined): void;
}

const TIMELINE_ID = 'timeline';

export const focusTimeline = (): void => document.getElementById(TIMELINE_ID)?.focus();

const COLUMNS = ['Time', 'From', 'To', 'Kind', 'Message', 'Size'];

/** Shows the rows oldest first. The list is virtualized: only the visible rows are rendered. */
export function Timeline({ entries, selected, onSelect }: TimelineProps): ReactNode {
  const rows = useRowWindow(entries);
  const { start, end, pageSize } = rows;
  const current = selected ? indexOfId(entries, selected.id) : entries.length;

  // Also runs when `pageSize` changes: selecting a row opens the details pane, which shrinks the
  // list.
  useLayoutEffect(() => {
    if (selected && entries[current] === selected) rows.reveal(current);
    // If the selected step has no visible row, scroll to the row before it.
    else if (selected?.step) rows.reveal(Math.max(current - 1, 0));
    else if (!selected && rows.isAtEnd) rows.follow();
  }, [selected, pageSize]);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape') return onSelect(undefined);
    const offset = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -pageSize,
      PageDown: pageSize,
      Home: -Infinity,
      End: Infinity,
    }[event.key];
    if (offset === undefined) return;
    event.preventDefault();
    onSelect(entries[Math.max(Math.min(current + offset, entries.length - 1), 0)]);
  }

  return (
    <div
      id={TIMELINE_ID}
      className="timeline"
      role="grid"
      aria-label="Timeline"
      aria-rowcount={entries.length + 1}
      aria-activedescendant={selected && `row-${selected.id}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      <div className="row heading" role="row" aria-rowindex={1}>
        {COLUMNS.map((column) => (
          <span key={column} role="columnheader">
            {column}
          </span>
        ))}
      </div>
      <div className="rows" role="rowgroup" ref={rows.scroller} onScroll={rows.onScroll}>
        <div style={{ height: entries.length * ROW_HEIGHT, paddingTop: start * ROW_HEIGHT }}>
          {entries.slice(start, end).map((entry, index) => (
            <div
              key={entry.id}
              id={`row-${entry.id}`}
              className="row"
              role="row"
              aria-rowindex={start + index + 2}
              aria-selected={
                entry === selected ||
                (!!entry.mergedEntries && entry.mergedEntries === selected?.mergedEntries)
              }
              data-tone={entry.problem && toneOf(entry.problem.status)}
              style={{ height: ROW_HEIGHT }}
              onClick={() => onSelect(entry)}
            >
              <Cells entry={entry} />
            </div>
          ))}
        </div>
      </div>
      {!rows.isAtEnd && (
        <button className="button latest" onClick={rows.follow}>
          <Icon name="down" /> Latest
        </button>
      )}
    </div>
  );
}

function Cells({ entry }: { entry: Entry }): ReactNode {
  const { time, to, kind, title, summary, problem, size, laterOutcome } = entry;
  const mergedEntries = ((problem ?? laterOutcome)
    ? undefined
    : entry.mergedEntries?.filter((each) => !each.problem && !each.laterOutcome)) ?? [entry];
  const suggestion = suggestTarget(entry, useContext(NodesContext));
  return (
    <>
      <span role="gridcell" className="muted">
        {formatTime(time)}
      </span>
      <span role="gridcell" className="clipped">
        <Names names={mergedEntries.map((each) => each.from)} />
      </span>
      <span role="gridcell" className="clipped">
        {to && <Names names={mergedEntries.map((each) => each.to!)} />}
      </span>
      <span role="gridcell">
        <Badge word={kind} />
      </span>
      <span role="gridcell" className="message">
        <Outcome entry={entry} />
        <code className="clipped">
          <bdi className="title">{title}</bdi>{' '}
          <span className={problem ? 'reason' : 'muted'}>
            {suggestion && `${suggestion} `}
            {problem?.reason ?? summary}
          </span>
        </code>
      </span>
      <span role="gridcell" className="muted">
        {to && formatSize(size)}
      </span>
    </>
  );
}

function Names({ names }: { names: string[] }): ReactNode {
  const [first, ...others] = new Set(names);
  if (others.length === 0) return <Name name={first!} />;
  return (
    <span className="route" title={[first!, ...others].map(formatName).join('\n')}>
      <Name name={first!} /> <span className="more">+{others.length}</span>
      <span className="unseen">{others.map(formatName).join(', ')}</span>
    </span>
  );
}
