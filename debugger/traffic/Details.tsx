/**
 * The pane for the selected row: its payload, what it changed, and its chain of causes and effects.
 */
import { useContext, useMemo, type ReactNode } from 'react';
import { read } from '../../lib/values/maps';
import { contentOf, type Entry, type Track } from '../model/entries';
import { formatSize, formatTime, shorten } from '../model/format';
import { authorsOf } from '../model/path-history';
import type { RecordingState } from '../model/panel-data';
import { findEntries } from '../model/entry-log';
import { suggestTarget } from '../model/suggestions';
import { keyOfTrack } from '../model/state-history';
import { Author } from '../ui/Author';
import { Badge, toneOf } from '../ui/Badge';
import { ErrorBoundary } from '../ui/ErrorBoundary';
import { Icon } from '../ui/Icon';
import { NodesContext, Route } from '../ui/Name';
import { Tree } from '../ui/Tree';
import { Chain } from './Chain';
import { PatchChanges, StepChanges, type ShowHistory } from './Changes';
import { Outcome } from './Outcome';

interface DetailsProps {
  entry: Entry;
  recordingState: RecordingState;
  onSelect(entry: Entry | undefined): void;
  onHistory: ShowHistory;
}

export function Details({ entry, recordingState, onSelect, onHistory }: DetailsProps): ReactNode {
  const { log, tracks } = recordingState;
  const { kind, title, from, to, size, time, problem, laterOutcome } = entry;
  const call = entry.call?.request === entry ? entry.call : undefined;
  const [answer] = findEntries(log, call?.answerId ? [call.answerId] : []);
  const reason = laterOutcome?.reason ?? problem?.reason ?? call?.reason;
  const suggestion = suggestTarget(entry, useContext(NodesContext));
  const content = useMemo(() => contentOf(entry), [entry]);
  const authors = content.patch === undefined ? [] : authorsOf(entry, log);
  // An action's changes are those of the step that reduced it.
  const reduced = findEntries(log, entry.effects).find(
    (each) => each.step?.source && each.title === title,
  );
  const point = (entry.step ?? reduced?.step)?.point;

  return (
    <section
      className="details"
      aria-label="Message"
      onKeyDown={({ key }) => key === 'Escape' && onSelect(undefined)}
    >
      <div className="bar">
        <Badge word={kind} />
        <h2 className="clipped">{title}</h2>
        <Outcome entry={entry} />
        <p className="muted clipped end">
          <Route from={from} to={to} />
          {to && ` · ${formatSize(size)}`} · {formatTime(time)}
        </p>
        <button
          className="button"
          aria-label="Close"
          title="Esc"
          onClick={() => onSelect(undefined)}
        >
          <Icon name="close" />
        </button>
      </div>
      {reason && (
        <p
          className="notice"
          data-tone={toneOf(laterOutcome?.status ?? problem?.status ?? 'failed')}
        >
          {suggestion} {reason}
        </p>
      )}
      <div className="columns">
        <div className="scroll">
          <ErrorBoundary>
            {call && <Label>Arguments</Label>}
            {content.note && <p className="muted">{shorten(content.note, 500)}</p>}
            {content.patch === undefined ? (
              <Content entry={entry} value={content.value} />
            ) : (
              <PatchChanges
                entry={entry}
                patch={content.patch}
                track={trackOf(entry, tracks)}
                onHistory={onHistory}
              />
            )}
            {answer && <Label>Answer</Label>}
            {answer && <Answer entry={answer} />}
            {point && point.changes.length > 0 ? (
              <>
                <Label>Changed</Label>
                <StepChanges point={point} onHistory={onHistory} />
              </>
            ) : null}
            {authors.length > 0 && <Label>Caused by</Label>}
            <ul aria-label="Caused by">
              {authors.map((author) => (
                <li key={author.id}>
                  <Author entry={author} />
                </li>
              ))}
            </ul>
          </ErrorBoundary>
        </div>
        <Chain entry={entry} log={log} onSelect={onSelect} />
      </div>
    </section>
  );
}

const Label = ({ children }: { children: string }): ReactNode => (
  <p className="label">{children}</p>
);

/**
 * The track that an entry's patch belongs to. A filter can rename keys, so the patch's paths may
 * not exist in that state.
 */
function trackOf(
  { kind, from, to, text, isWrite }: Entry,
  tracks: RecordingState['tracks'],
): Track | undefined {
  if (kind === 'patch' || kind === 'snapshot') return tracks.get(keyOfTrack(from, 'store'));
  const [, name = '""'] = /^\{"kind":"\w+","name":("(?:[^"\\]|\\.)*")/.exec(text) ?? [];
  return tracks.get(keyOfTrack(isWrite ? to! : from, JSON.parse(name) as string));
}

function Answer({ entry }: { entry: Entry }): ReactNode {
  return <Content entry={entry} value={useMemo(() => contentOf(entry).value, [entry])} />;
}

function Content({
  entry: { step, text, size, call },
  value,
}: {
  entry: Entry;
  value: unknown;
}): ReactNode {
  if (step) return text && <Tree value={read(value, 'action')} />;
  if (size > text.length && !call?.stream)
    return <p className="muted">It was too large to keep.</p>;
  if (value === undefined) return <p className="muted">It carries no value.</p>;
  return <Tree value={value} />;
}
