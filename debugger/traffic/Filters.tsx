/** The controls that filter the timeline: the search box, the window list and the kind buttons. */
import { useRef, type ReactNode } from 'react';
import { ROW_KINDS, type RowKind } from '../model/describe-messages';
import { formatName } from '../model/format';
import type { Query } from '../model/timeline-filter';
import type { Node } from '../model/graph-types';
import { moveFocusOnArrowKey } from '../ui/roving-tabindex';
import { shortcutLabel, useShortcuts } from '../ui/useShortcuts';
import { focusTimeline } from './Timeline';

interface FilterProps {
  query: Query;
  onQuery(query: Query): void;
}

const HINTS: Record<RowKind, string> = {
  local: 'Actions that began in a store',
  action: 'Global Actions',
  forwarded: 'Actions that a window subscribed to',
  snapshot: 'The first state of a subscription',
  patch: 'Changes to subscribed state',
  subscribe: 'Subscriptions being made and ended',
  sync: 'Synced slices',
  shared: 'Shared stores',
  call: 'Calls and their answers',
  window: 'Windows joining and leaving',
  error: 'Errors that a process reported',
  other: 'Messages that the debugger does not know',
};

const SWITCHES = [
  ['hidesLocal', 'hide local', 'local', 'Only what crosses between processes'],
  ['showsBookkeeping', 'bookkeeping', 'other', 'Also what only keeps the library going'],
  ['onlyProblems', 'problems', 'bad', 'Only what was held, expired, was refused or failed'],
] as const;

export function Search({ nodes, query, onQuery }: FilterProps & { nodes: Node[] }): ReactNode {
  const field = useRef<HTMLInputElement>(null);
  useShortcuts({ f: () => field.current!.select() });
  // A closed window stays in the list, because its traffic is still in the timeline.
  const names = useRef(new Set<string>()).current;
  for (const { name } of nodes) names.add(name);

  return (
    <>
      <input
        ref={field}
        type="search"
        aria-label="Search"
        placeholder={`word -word from:name to:name (${shortcutLabel('F')})`}
        onKeyDown={({ key }) => (key === 'Enter' || key === 'ArrowDown') && focusTimeline()}
        value={query.text}
        onChange={(event) => onQuery({ ...query, text: event.target.value })}
      />
      <select
        aria-label="Window"
        value={query.window}
        onChange={(event) => onQuery({ ...query, window: event.target.value })}
      >
        <option value="">All windows</option>
        {[...names].map((name) => (
          <option key={name} value={name}>
            {formatName(name)}
          </option>
        ))}
      </select>
    </>
  );
}

export function KindFilter({ query, onQuery }: FilterProps): ReactNode {
  const { kinds } = query;
  const toggled = (kind: RowKind): RowKind[] =>
    kinds.includes(kind) ? kinds.filter((other) => other !== kind) : [...kinds, kind];

  return (
    <div className="kinds" role="group" aria-label="Kinds" onKeyDown={moveFocusOnArrowKey}>
      {ROW_KINDS.map((kind) => (
        <button
          key={kind}
          tabIndex={kind === ROW_KINDS[0] ? 0 : -1}
          data-tone={kind}
          title={HINTS[kind]}
          aria-pressed={kinds.includes(kind)}
          onClick={() => onQuery({ ...query, kinds: toggled(kind) })}
        >
          {kind}
        </button>
      ))}
      <span className="switches end">
        {SWITCHES.map(([field, label, tone, hint]) => (
          <button
            key={field}
            tabIndex={-1}
            data-tone={tone}
            title={hint}
            aria-pressed={query[field]}
            onClick={() => onQuery({ ...query, [field]: !query[field] })}
          >
            {label}
          </button>
        ))}
      </span>
    </div>
  );
}
