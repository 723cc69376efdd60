/**
 * Makes the timeline entries for steps: the actions that a store reduced, and shared-store writes.
 */
import { isReduxType } from '../../lib/libraries/redux';
import type { Timestamp } from '../../lib/debugger/protocol';
import type { StepLine } from '../../lib/link/tracing/action-recorder';
import { isLibraryType } from '../../lib/store/slice/action-types';
import { describe } from './describe-messages';
import type { Entry } from './entries';
import { formatCount, shorten } from './format';
import { preview } from './value-display';

const shortenIfString = (value: unknown): string | undefined =>
  typeof value === 'string' ? shorten(value, 200) : undefined;

export function readStep(
  id: number,
  timestamp: Timestamp,
  from: string,
  line: StepLine,
  text: string,
): Entry {
  const [type, source, track] = [line.type, line.source, line.track].map(shortenIfString);
  const isBurstSummary = typeof line.count === 'number';
  const isInternal = isLibraryType(type) || isReduxType(type ?? '');
  const title = isBurstSummary
    ? `${formatCount(line.count!, track ? 'write' : 'action')}, too fast to list`
    : (type ?? 'an action that expose hides');
  const previewValue =
    line.action === undefined ? undefined : describe('action', line.action).previewValue;
  return {
    id,
    time: timestamp.time,
    steady: timestamp.steady,
    kind: track ? 'shared' : 'local',
    from,
    title: track ? `${track.replace(/^shared:/, '')}: ${title}` : title,
    summary: previewValue === undefined ? '' : preview(previewValue),
    text: line.action === undefined ? '' : text,
    size: 0,
    // An action or write that arrived in a message already has that message's row.
    isBookkeeping: isInternal || isBurstSummary || (!!source && (!!track || source !== from)),
    step: { source, isInternal },
  };
}

/** The entry that marks where a process sent a full state to the recording. */
export function readWholeState(id: number, { time, steady }: Timestamp, from: string): Entry {
  const row = { kind: 'local', title: 'state recorded', summary: '', text: '', size: 0 } as const;
  return { ...row, id, time, steady, from, isBookkeeping: true, step: { isInternal: true } };
}
