import type { ReactNode } from 'react';
import { formatPath } from '../../lib/values/error-text';
import { ABSENT } from '../../lib/values/container-kinds';
import type { Entry, Track } from '../model/entries';
import { formatCount, formatTime } from '../model/format';
import { authorsOf, historyOf, type Path } from '../model/path-history';
import type { Log } from '../model/entry-log';
import { Author } from '../ui/Author';
import { OldAndNew } from '../ui/OldAndNew';
import { Paged } from '../ui/Paged';

interface HistoryProps {
  track: Track;
  path: Path;
  log: Log;
  /** The id of the entry after which the state is shown. */
  at: number;
  onShowAll(): void;
  onSelect(entry: Entry): void;
}

const SHOWN_CHANGES = 3;

/** Each change of a path, newest first, with the action and the window that made it. */
export function History({ track, path, log, at, onShowAll, onSelect }: HistoryProps): ReactNode {
  const isEmpty = historyOf(track, path).next().done;
  const hasGap = track.points.some(({ state }) => state?.value === ABSENT);
  return (
    <section className="history" aria-label="History">
      <div className="bar">
        <h2 className="clipped">
          History of <bdi>{path.length > 0 ? formatPath(path) : track.label}</bdi>
        </h2>
        {path.length > 0 && (
          <button className="link end" onClick={onShowAll}>
            All changes
          </button>
        )}
      </div>
      <ol className="scroll">
        {hasGap && (
          <p className="notice" data-tone="warn">
            Changes may be missing here: for a time, this state could not be recorded.
          </p>
        )}
        {isEmpty && !hasGap && (
          <p className="muted">
            It has not changed in this recording. Select a key to see the history of that.
          </p>
        )}
        <Paged items={() => historyOf(track, path)}>
          {([{ step }, changes], index) => {
            const authors = authorsOf(step, log);
            return (
              <li key={step.id} data-later={step.id > at}>
                <button
                  aria-current={step.id === at}
                  title="Show the state after this"
                  onClick={() => onSelect(step)}
                >
                  <header>
                    <span className="muted">{index === 0 ? 'last' : `${index} before`}</span>
                    <Author entry={authors.at(-1) ?? step} />
                    {authors.length > 1 && (
                      <span className="muted">or {authors.length - 1} more</span>
                    )}
                    <time className="muted">{formatTime(step.time)}</time>
                  </header>
                  {changes.slice(0, SHOWN_CHANGES).map(({ keys, before, after }, place) => (
                    <code key={place} className="clipped">
                      {keys.length > 0 && <bdi>{formatPath(keys)} </bdi>}
                      <OldAndNew before={before} after={after} />
                    </code>
                  ))}
                  {changes.length > SHOWN_CHANGES && (
                    <span className="muted">
                      and {formatCount(changes.length - SHOWN_CHANGES, 'other change')}
                    </span>
                  )}
                </button>
              </li>
            );
          }}
        </Paged>
      </ol>
    </section>
  );
}
