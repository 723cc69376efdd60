/**
 * The State tab: a recorded state as a tree, now or after the selected row, above the `History` of
 * the selected key.
 */
import { useMemo, type ReactNode } from 'react';
import { ABSENT } from '../../lib/values/container-kinds';
import type { Entry, Track } from '../model/entries';
import { formatTime } from '../model/format';
import type { Path } from '../model/path-history';
import type { RecordingState } from '../model/panel-data';
import { findEntries } from '../model/entry-log';
import { indexAt, stateAt } from '../model/state-history';
import { Empty } from '../ui/Empty';
import { ErrorBoundary } from '../ui/ErrorBoundary';
import { Tree } from '../ui/Tree';
import { History } from './PathHistory';
import './state.css';

/**
 * The selected track (by its `key`) and path. `Panels` holds it, so that it survives switching
 * tabs.
 */
export interface Focus {
  key?: string;
  path: Path;
}

interface StateProps {
  recordingState: RecordingState;
  focus: Focus;
  onFocus(focus: Focus): void;
  /** The state is shown as it was after this row. With no row, the newest state is shown. */
  selected: Entry | undefined;
  onSelect(entry: Entry | undefined): void;
}

const KINDS = { store: 'Stores', sync: 'Synced', shared: 'Shared stores' };

export function State({
  recordingState,
  focus,
  onFocus,
  selected,
  onSelect,
}: StateProps): ReactNode {
  const { tracks, log, topology } = recordingState;
  const all = [...tracks.values()].sort((a, b) =>
    a.label.localeCompare(b.label, 'en', { numeric: true }),
  );
  const track = tracks.get(focus.key ?? '') ?? all.find(({ kind }) => kind === 'store') ?? all[0];
  // A message changes its target's state only at the step that reduces it, so show the state after
  // that step.
  const reducingSteps = findEntries(log, selected?.step ? [] : selected?.effects).filter(
    ({ step }) => step,
  );
  const id = Math.max(selected?.id ?? Infinity, ...reducingSteps.map((step) => step.id));
  const point = track?.points[indexAt(track, id)];
  const state = useMemo(() => (point ? stateAt(point.track, point.step.id) : ABSENT), [point]);

  if (!track)
    return <Empty title="No state yet">A store appears here as soon as it has joined.</Empty>;
  const { points, key, owner, serializationError, error } = track;
  const index = indexAt(track, id);
  const hasLeft = !topology.nodes.some(
    ({ name, presence }) => name === owner && presence !== 'absent',
  );
  const options = (kind: Track['kind']): Track[] => all.filter((each) => each.kind === kind);

  return (
    <>
      <div className="bar">
        <select
          aria-label="State of"
          value={key}
          onChange={({ target }) => onFocus({ key: target.value, path: [] })}
        >
          {(['store', 'sync', 'shared'] as const).map(
            (kind) =>
              options(kind).length > 0 && (
                <optgroup key={kind} label={KINDS[kind]}>
                  {options(kind).map((each) => (
                    <option key={each.key} value={each.key}>
                      {each.label}
                    </option>
                  ))}
                </optgroup>
              ),
          )}
        </select>
        <output className="muted clipped end" aria-label="Moment">
          {selected ? `as at ${formatTime(selected.time)}` : hasLeft ? 'as it left' : 'newest'}
        </output>
        <button
          className="button"
          disabled={index <= 0}
          onClick={() => onSelect(points[index - 1]!.step)}
        >
          Back
        </button>
        <button
          className="button"
          disabled={index >= points.length - 1}
          onClick={() => onSelect(points[index + 1]!.step)}
        >
          Forward
        </button>
        <button className="button" disabled={!selected} onClick={() => onSelect(undefined)}>
          Newest
        </button>
      </div>
      {serializationError && (
        <p className="notice" data-tone="warn">
          Some values are not shown, such as {serializationError}.
        </p>
      )}
      {state === ABSENT ? (
        <Empty title="This state is not known">
          {point
            ? (error ?? 'It could not be recorded then.')
            : 'The recording does not have it from before that row.'}
        </Empty>
      ) : (
        <section className="scroll" aria-label="State tree">
          <Tree
            key={key}
            value={state}
            rows={200}
            picker={{ picked: focus.path, onPick: (path) => onFocus({ key, path }) }}
          />
        </section>
      )}
      <ErrorBoundary key={key}>
        <History
          track={track}
          path={focus.path}
          log={log}
          at={id}
          onShowAll={() => onFocus({ key, path: [] })}
          onSelect={onSelect}
        />
      </ErrorBoundary>
    </>
  );
}
