import type { ReactNode } from 'react';
import type { Entry } from '../model/entries';
import { formatDuration } from '../model/format';
import { Badge } from '../ui/Badge';

/** How a call ended and how long it took, or what kept a message from arriving. */
export function Outcome({ entry }: { entry: Entry }): ReactNode {
  const { call, problem, laterOutcome } = entry;
  if (call?.request === entry) {
    const { outcome, durationMs } = call;
    return (
      <Badge word={outcome}>{durationMs !== undefined && ` · ${formatDuration(durationMs)}`}</Badge>
    );
  }
  const now = problem?.status === 'failed' ? undefined : problem?.status;
  if (!laterOutcome) return now && <Badge word={now} />;
  return <Badge word={laterOutcome.status} lead={now ? `${now}, then ` : 'then '} />;
}
