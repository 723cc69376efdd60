import type { ReactNode } from 'react';
import { chainOf } from '../model/causes';
import type { Entry } from '../model/entries';
import type { Log } from '../model/entry-log';
import { Badge } from '../ui/Badge';
import { Route } from '../ui/Name';
import { Outcome } from './Outcome';

interface ChainProps {
  entry: Entry;
  log: Log;
  onSelect(entry: Entry): void;
}

const MAX_INDENT = 8;

/** Lists the known causes and effects of an entry, across all processes. */
export function Chain({ entry, log, onSelect }: ChainProps): ReactNode {
  // Hide the library's internal steps. Hide bookkeeping messages too, unless they have a problem or
  // an effect.
  const isInformative = (each: Entry): boolean =>
    each === entry ||
    (each.step ? !each.step.isInternal : !each.isBookkeeping || !!each.problem || !!each.effects);
  const items = chainOf(entry, log).filter((item) => isInformative(item.entry));
  const depths = [...new Set(items.map(({ depth }) => depth))].sort((a, b) => a - b);
  const others = entry.mergedEntries?.filter((each) => each !== entry) ?? [];

  const line = (each: Entry, depth: number): ReactNode => (
    <li key={each.id} style={{ paddingLeft: 10 * Math.min(depth, MAX_INDENT) }}>
      <button aria-current={each === entry} onClick={() => onSelect(each)}>
        <Badge word={each.step?.source && each.kind === 'local' ? 'reduced' : each.kind} />
        <Route from={each.from} to={each.to} />
        {each !== entry && <Outcome entry={each} />}
        <code className="clipped">{each.title}</code>
      </button>
    </li>
  );

  return (
    <div className="scroll chain">
      <p className="label">Chain</p>
      <ol aria-label="Chain">
        {items.map((item) => line(item.entry, depths.indexOf(item.depth)))}
      </ol>
      {!items[0]!.entry.causes && <p className="muted">No earlier cause is known.</p>}
      {others.length > 0 && <p className="label">In the same row</p>}
      <ol aria-label="In the same row">{others.map((each) => line(each, 0))}</ol>
    </div>
  );
}
