import type { ReactNode } from 'react';
import type { Entry } from '../model/entries';
import { formatCount, formatDuration, formatSize } from '../model/format';
import { Badge } from '../ui/Badge';

/** How a call ended, how long it took and how much it streamed, or what kept a message from arriving. */
export function Outcome({ entry }: { entry: Entry }): ReactNode {
  const { call, problem, laterOutcome } = entry;
  if (call?.request === entry) {
    const { outcome, durationMs, stream } = call;
    const totals = stream ? [formatCount(stream.count, 'item'), formatSize(stream.size)] : [];
    const figures = durationMs === undefined ? totals : [...totals, formatDuration(durationMs)];
    return <Badge word={outcome}>{figures.map((figure) => ` · ${figure}`).join('')}</Badge>;
  }
  const now = problem?.status === 'failed' ? undefined : problem?.status;
  if (!laterOutcome) return now && <Badge word={now} />;
  return <Badge word={laterOutcome.status} lead={now ? `${now}, then ` : 'then '} />;
}
