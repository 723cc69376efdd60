import { memo, useMemo, type ReactNode } from 'react';
import { ABSENT } from '../../lib/values/container-kinds';
import { isMap, withEntry } from '../../lib/values/maps';
import { contentOf, type Entry } from '../model/entries';
import { formatTime } from '../model/format';
import { findRecent, type Past } from '../model/recent-actions';
import type { Node } from '../model/topology';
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
  const newestFirst = useMemo(() => findRecent(node, entries), [node, entries]);

  return (
    <>
      {(['sent', 'received'] as const).map((direction) => {
        const title = `Global Actions ${direction}`;
        const list = newestFirst.filter((past) => past.direction === direction);
        return (
          <section key={direction} aria-label={title}>
            <h3>{title}</h3>
            {list.length === 0 && <p className="muted">None seen.</p>}
            <ol>
              {list.map((past, index) => (
                <li key={keyOf(list, index)} className="past-action">
                  <Action text={past.action} />
                  <span className="muted clipped">
                    {past.fate && <Badge word={past.fate.status} />} {PREPOSITIONS[direction]}{' '}
                    <Name name={past.peers[0] ?? ''} />
                    {past.peers.length > 1 && ` +${past.peers.length - 1}`} ·{' '}
                    {formatTime(past.time)}
                  </span>
                  {past.fate?.reason && <span className="muted">{past.fate.reason}</span>}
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

/** It stays the same as newer ones arrive, so an action that is unfolded stays so. */
function keyOf(newestFirst: Past[], index: number): string {
  const { time } = newestFirst[index]!;
  let twins = 0;
  while (newestFirst[index + twins + 1]?.time === time) twins++;
  return `${time} ${twins}`;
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
