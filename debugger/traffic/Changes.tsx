/** Lists the paths that a patch or a step changed, with their old and new values. */
import type { ReactNode } from 'react';
import { valueAt } from '../../lib/values/children';
import { formatPath } from '../../lib/values/error-text';
import { ABSENT } from '../../lib/values/container-kinds';
import { readWhy } from '../model/causes';
import { walkPatch } from '../model/patch-changes';
import { decodeAny } from '../model/decode-with-placeholders';
import type { Entry, HistoryPoint, Track } from '../model/entries';
import type { Path } from '../model/path-history';
import { previewDifference, OldAndNew } from '../ui/OldAndNew';
import { Paged } from '../ui/Paged';
import { Tree } from '../ui/Tree';

export type ShowHistory = (track: Track, path: Path) => void;

interface PatchProps {
  entry: Entry;
  patch: unknown;
  /**
   * The track that the patch probably applies to. Paths that exist in its state link to their
   * history.
   */
  track: Track | undefined;
  onHistory: ShowHistory;
}

/** The paths of a patch that was sent, with the old values that its sender reported. */
export function PatchChanges({ entry, patch, track, onHistory }: PatchProps): ReactNode {
  const was = new Map(readWhy(entry.why).was);
  return (
    <div role="list" aria-label="Changed paths">
      <Paged items={() => walkPatch(patch)}>
        {(change, index) => {
          const { keys, verb } = change;
          const old = was.get(formatPath(keys));
          const isInState = track && valueAt(track.current, keys) !== ABSENT;
          const name = (
            <>
              <PathName
                keys={keys}
                onClick={isInState ? () => onHistory(track, keys) : undefined}
              />{' '}
              <span className="muted">{verb} </span>
            </>
          );
          return (
            <div key={index} role="listitem" className="change">
              {'value' in change ? (
                <Tree name={name} value={change.value} rows={8} />
              ) : (
                <code className="tree">
                  <div className="leaf">{name}</div>
                </code>
              )}
              {old !== undefined && (
                <code className="muted clipped">
                  {' was '}
                  <del dir="ltr">
                    {previewDifference(old === null ? ABSENT : decodeAny(old), change.value)}
                  </del>
                </code>
              )}
            </div>
          );
        }}
      </Paged>
    </div>
  );
}

/** What a step did to its store. */
export function StepChanges({
  point,
  onHistory,
}: {
  point: HistoryPoint;
  onHistory: ShowHistory;
}): ReactNode {
  return (
    <ul aria-label="Changed state" className="tree">
      {point.changes.map(({ keys, before, after }, index) => (
        <li key={index} className="leaf">
          <code>
            <PathName keys={keys} onClick={() => onHistory(point.track, keys)} />{' '}
            <OldAndNew before={before} after={after} />
          </code>
        </li>
      ))}
    </ul>
  );
}

function PathName({ keys, onClick }: { keys: Path; onClick?: () => void }): ReactNode {
  const text = <bdi>{formatPath(keys) || '(root)'}</bdi>;
  if (!onClick) return text;
  return (
    <button
      className="link"
      title="Show its history"
      onClick={(event) => {
        event.stopPropagation();
        onClick();
      }}
    >
      {text}
    </button>
  );
}
