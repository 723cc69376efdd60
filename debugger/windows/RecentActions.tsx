import { memo, useMemo, type ReactNode } from 'react';
import type { Inspection } from '../../lib/link/protocol';
import { ABSENT } from '../../lib/values/kinds';
import { isMap, withEntry } from '../../lib/values/maps';
import { contentOf, type Entry } from '../model/entries';
import { formatName, formatTime } from '../model/format';
import type { Node } from '../model/topology';
import { Tree } from '../ui/Tree';

type Past = Inspection['history'][number];

const SEEN_COUNT = 15;
const PREPOSITIONS = { sent: 'to', received: 'from' };

/** A store's own record, if its `debug` option keeps one. Else what the timeline has. */
export function RecentActions({
  node,
  entries,
}: {
  node: Node;
  entries: readonly Entry[];
}): ReactNode {
  const hasRecord = node.history.length > 0;
  const newestFirst = hasRecord ? [...node.history].reverse() : findSeen(node.name, entries);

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
              {list.map(({ time, peers, action }, index) => (
                <PastAction
                  key={keyOf(list, index)}
                  time={time}
                  peers={`${PREPOSITIONS[direction]} ${peers.map(formatName).join(', ')}`}
                  text={action}
                />
              ))}
            </ol>
          </section>
        );
      })}
      {!hasRecord && node.presence === 'store' && (
        <p className="muted hint">
          To see those from before the debugger opened, give this store’s enhancer{' '}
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

function findSeen(name: string, entries: readonly Entry[]): Past[] {
  const sent: Past[] = [];
  const received: Past[] = [];
  for (let index = entries.length - 1; index >= 0; index--) {
    const { kind, from, to, time, text: action, problem } = entries[index]!;
    if (kind !== 'action' || problem) continue;
    if (from === name && sent.length < SEEN_COUNT)
      sent.push({ direction: 'sent', peers: [to!], time, action });
    if (to === name && received.length < SEEN_COUNT)
      received.push({ direction: 'received', peers: [from], time, action });
  }
  return [...sent, ...received];
}

interface PastActionProps {
  time: number;
  peers: string;
  text: string;
}

const PastAction = memo(function PastAction({ time, peers, text }: PastActionProps): ReactNode {
  const { title, fields } = useMemo(() => {
    const { title, value } = contentOf({ topic: 'action', text });
    return { title, fields: isMap(value) ? withEntry(value, 'type', ABSENT) : value };
  }, [text]);
  return (
    <li className="past-action">
      <Tree name={`${title} `} value={fields} rows={0} />
      <span className="muted clipped">
        {peers} · {formatTime(time)}
      </span>
    </li>
  );
});
