/** Lists the last Global Actions that the selected window sent and received. */
import { memo, useMemo, type ReactNode } from 'react';
import { ABSENT } from '../../lib/values/container-kinds';
import { isMap, withEntry } from '../../lib/values/maps';
import { contentOf, type Entry } from '../model/entries';
import { formatTime } from '../model/format';
import { findRecentActions, type RecentAction } from '../model/recent-actions';
import type { Node } from '../model/graph-types';
import { Badge } from '../ui/Badge';
import { Name } from '../ui/Name';
import { Tree } from '../ui/Tree';

const PREPOSITIONS = { sent: 'to', received: 'from' };

export function RecentActions({
  node,
  entries,
}: {
  node: Node;
  entries: readonly Entry[];
}): ReactNode {
  const newestFirst = useMemo(() => findRecentActions(node, entries), [node, entries]);

  return (
    <>
      {(['sent', 'received'] as const).map((direction) => {
        const title = `Global Actions ${direction}`;
        const list = newestFirst.filter((recent) => recent.direction === direction);
        return (
          <section key={direction} aria-label={title}>
            <h3>{title}</h3>
            {list.length === 0 && <p className="muted">None seen.</p>}
            <ol>
              {list.map((recent, index) => (
                <li key={keyOf(list, index)} className="past-action">
                  <Action text={recent.action} />
                  <span className="muted clipped">
                    {recent.laterOutcome && <Badge word={recent.laterOutcome.status} />}{' '}
                    {PREPOSITIONS[direction]} <Name name={recent.peers[0] ?? ''} />
                    {recent.peers.length > 1 && ` +${recent.peers.length - 1}`} ·{' '}
                    {formatTime(recent.time)}
                  </span>
                  {recent.laterOutcome?.reason && (
                    <span className="muted">{recent.laterOutcome.reason}</span>
                  )}
                </li>
              ))}
            </ol>
          </section>
        );
      })}
      {node.history.length === 0 && node.presence === 'store' && (
        <p className="muted hint">
          To see those from before the recording, give this store’s enhancer{' '}
          <code>{'debug: { enabled: true }'}</code>.
        </p>
      )}
    </>
  );
}

/**
 * A React key that does not change as newer actions arrive, so an expanded action stays expanded.
 */
function keyOf(newestFirst: RecentAction[], index: number): string {
  const { time } = newestFirst[index]!;
  let olderAtSameTime = 0;
  while (newestFirst[index + olderAtSameTime + 1]?.time === time) olderAtSameTime++;
  return `${time} ${olderAtSameTime}`;
}

const Action = memo(function Action({ text }: { text: string }): ReactNode {
  const { title, value } = contentOf({ topic: 'action', text });
  return (
    <Tree
      name={`${title} `}
      value={isMap(value) ? withEntry(value, 'type', ABSENT) : value}
      rows={0}
    />
  );
});
