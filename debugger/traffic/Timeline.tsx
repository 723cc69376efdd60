import { useContext, useLayoutEffect, type KeyboardEvent, type ReactNode } from 'react';
import type { Entry } from '../model/entries';
import { formatName, formatSize, formatTime } from '../model/format';
import { indexOfId } from '../model/entry-log';
import { suggestTarget } from '../model/suggestions';
import { Badge, toneOf } from '../ui/Badge';
import { Icon } from '../ui/Icon';
import { Name, Nodes } from '../ui/Name';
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

/** The rows, oldest first. Only those in view exist in the page. */
export function Timeline({ entries, selected, onSelect }: TimelineProps): ReactNode {
  const rows = useRowWindow(entries);
  const { start, end, pageSize } = rows;
  const current = selected ? indexOfId(entries, selected.id) : entries.length;

  // Selecting the first row opens the details, which take room from the list.
  useLayoutEffect(() => {
    if (selected && entries[current] === selected) rows.reveal(current);
    // A step that has no row is shown by the row before it.
    else if (selected?.step) rows.reveal(Math.max(current - 1, 0));
    else if (!selected && rows.isAtEnd) rows.follow();
  }, [selected, pageSize]);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape') return onSelect(undefined);
    const step = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -pageSize,
      PageDown: pageSize,
      Home: -Infinity,
      End: Infinity,
    }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    onSelect(entries[Math.max(Math.min(current + step, entries.length - 1), 0)]);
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
              aria-selected={entry === selected || (!!entry.fold && entry.fold === selected?.fold)}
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
  const { time, to, kind, title, summary, problem, size, fate } = entry;
  const fold = ((problem ?? fate)
    ? undefined
    : entry.fold?.filter((each) => !each.problem && !each.fate)) ?? [entry];
  const suggestion = suggestTarget(entry, useContext(Nodes));
  return (
    <>
      <span role="gridcell" className="muted">
        {formatTime(time)}
      </span>
      <span role="gridcell" className="clipped">
        <Names names={fold.map((each) => each.from)} />
      </span>
      <span role="gridcell" className="clipped">
        {to && <Names names={fold.map((each) => each.to!)} />}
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
