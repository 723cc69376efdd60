import { memo, useMemo, type ReactNode } from 'react';
import { changesOf } from '../model/changes';
import { contentOf, type Entry } from '../model/entries';
import { formatName, formatSize, formatTime } from '../model/format';
import { Badge, toneOf } from '../ui/Badge';
import { Guard } from '../ui/Guard';
import { Icon } from '../ui/Icon';
import { Paged } from '../ui/Paged';
import { Tree } from '../ui/Tree';
import { Outcome } from './Outcome';
import { indexOfId } from './useRowWindow';

interface DetailsProps {
  entry: Entry;
  /** Where a call's answer is looked for. */
  entries: readonly Entry[];
  onClose(): void;
}

export function Details({ entry, entries, onClose }: DetailsProps): ReactNode {
  const { kind, title, from, to, size, time, problem } = entry;
  const call = entry.call?.request === entry ? entry.call : undefined;
  const answer = call?.answerId && entries[indexOfId(entries, call.answerId)];
  const reason = problem?.reason ?? call?.reason;
  const route = to
    ? `${formatName(from)} → ${formatName(to)} · ${formatSize(size)}`
    : formatName(from);

  return (
    <section
      className="details"
      aria-label="Message"
      onKeyDown={({ key }) => key === 'Escape' && onClose()}
    >
      <div className="bar">
        <Badge word={kind} />
        <h2 className="clipped">{title}</h2>
        <Outcome entry={entry} />
        <p className="muted clipped end">
          {route} · {formatTime(time)}
        </p>
        <button className="button" aria-label="Close" title="Esc" onClick={onClose}>
          <Icon name="close" />
        </button>
      </div>
      {reason && (
        <p className="notice" data-tone={toneOf(problem?.status ?? 'failed')}>
          {reason}
        </p>
      )}
      <div className="scroll">
        {call && <h3>Arguments</h3>}
        <Content entry={entry} />
        {answer && answer.call === call && (
          <>
            <h3>Answer</h3>
            <Content entry={answer} />
          </>
        )}
      </div>
    </section>
  );
}

const Content = memo(function Content({ entry }: { entry: Entry }): ReactNode {
  const content = useMemo(() => contentOf(entry), [entry]);
  if (entry.size > entry.text.length) return <p className="muted">It was too large to keep.</p>;
  if (content.patch !== undefined)
    return (
      <Guard>
        <Changes patch={content.patch} />
      </Guard>
    );
  if (content.value === undefined) return <p className="muted">It carries no value.</p>;
  return <Tree value={content.value} />;
});

function Changes({ patch }: { patch: unknown }): ReactNode {
  return (
    <div role="list" aria-label="Changed paths">
      <Paged items={() => changesOf(patch)}>
        {(change, index) => {
          const name = (
            <>
              {change.path || '(root)'} <span className="muted">{change.verb} </span>
            </>
          );
          return (
            <div key={index} role="listitem">
              {'value' in change ? (
                <Tree name={name} value={change.value} rows={8} />
              ) : (
                <code className="tree">
                  <div className="leaf">{name}</div>
                </code>
              )}
            </div>
          );
        }}
      </Paged>
    </div>
  );
}
