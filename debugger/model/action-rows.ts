/** The rows for what a store did by itself. */
import type { Moment } from '../../lib/debugger/protocol';
import type { StepLine } from '../../lib/link/tracing/action-recorder';
import { isLibraryType } from '../../lib/store/slice/action-types';
import { describe } from './describe-messages';
import type { Entry } from './entries';
import { formatCount, shorten } from './format';
import { preview } from './value-display';

const textOr = (value: unknown): string | undefined =>
  typeof value === 'string' ? shorten(value, 200) : undefined;

export function readStep(
  id: number,
  moment: Moment,
  from: string,
  line: StepLine,
  text: string,
): Entry {
  const [type, source, track] = [line.type, line.source, line.track].map(textOr);
  const isCounted = typeof line.count === 'number';
  const isInternal = isLibraryType(type) || !!type?.startsWith('@@redux/');
  const title = isCounted
    ? `${formatCount(line.count!, track ? 'write' : 'action')}, too fast to list`
    : (type ?? 'an action that expose hides');
  const gist = line.action === undefined ? undefined : describe('action', line.action).gist;
  return {
    id,
    time: moment.time,
    steady: moment.steady,
    kind: track ? 'shared' : 'local',
    from,
    title: track ? `${track.replace(/^shared:/, '')}: ${title}` : title,
    summary: gist === undefined ? '' : preview(gist),
    text: line.action === undefined ? '' : text,
    size: 0,
    // What came in a message has that message's row.
    isBookkeeping: isInternal || isCounted || (!!source && (!!track || source !== from)),
    step: { source, isInternal },
  };
}

/** The row at which the recording was given a whole state. */
export function readWholeState(id: number, { time, steady }: Moment, from: string): Entry {
  const row = { kind: 'local', title: 'state recorded', summary: '', text: '', size: 0 } as const;
  return { ...row, id, time, steady, from, isBookkeeping: true, step: { isInternal: true } };
}
