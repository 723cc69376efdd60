/** Lists the selected window's subscriptions or subscribers, with status, rate and filter. */
import type { ReactNode } from 'react';
import { formatRate, formatSize } from '../model/format';
import type { RecordingState } from '../model/panel-data';
import { writeFilter } from '../model/parse-literal';
import { formatSubscription } from '../model/format-window-names';
import { suggestKeys } from '../model/suggestions';
import type { Subscription } from '../model/graph-types';
import { keyOfTrack } from '../model/state-history';
import { describeUnmatched } from '../model/window-access';
import { Badge } from '../ui/Badge';
import { Name } from '../ui/Name';
import { Paged } from '../ui/Paged';

interface SubscriptionsProps {
  title: string;
  /** The role of the other window, whose name each item shows. */
  otherEnd: 'publisher' | 'subscriber';
  list: Subscription[];
  tracks: RecordingState['tracks'];
  onTryFilter(subscription: Subscription): void;
}

const EXPLANATIONS = new Map([
  ['waiting', 'The publisher has not joined, or has not answered yet.'],
  ['stale', 'The publisher has left, or cannot send. The values are as last seen.'],
]);

export function Subscriptions({
  title,
  otherEnd,
  list,
  tracks,
  onTryFilter,
}: SubscriptionsProps): ReactNode {
  return (
    <section aria-label={title}>
      <h3>{title}</h3>
      {list.length === 0 && <p className="muted">None.</p>}
      <ul>
        <Paged items={() => list} total={list.length}>
          {(subscription) => {
            const { key, status, perSecond, bytes, actionTypes, filter, withheld, denial } =
              subscription;
            const state = tracks.get(keyOfTrack(subscription.publisher, 'store'))?.current;
            const warnings = withheld
              ? [`The publisher’s expose leaves out ${withheld.join(', ')}.`]
              : suggestKeys(filter, state);
            // Each other warning says why a rule matches nothing.
            if (warnings.length === 0 && !denial)
              warnings.push(...describeUnmatched(subscription.unmatched));
            if (denial) warnings.unshift(denial);
            return (
              <li key={key} className="subscription">
                <header>
                  <strong>
                    <Name name={subscription[otherEnd]} />
                  </strong>
                  <span className="muted clipped">{formatSubscription(subscription)}</span>
                  <span className="muted rate">
                    {formatRate(perSecond)} · {formatSize(bytes)}
                  </span>
                  <Badge word={status} />
                </header>
                {EXPLANATIONS.has(status) && <p className="muted">{EXPLANATIONS.get(status)}</p>}
                {warnings.map((warning) => (
                  <p key={warning} className="notice" data-tone="warn">
                    {warning}
                  </p>
                ))}
                <code>{actionTypes?.join('\n') ?? writeFilter(filter)}</code>
                {!actionTypes && (
                  <button className="link" onClick={() => onTryFilter(subscription)}>
                    Try in playground
                  </button>
                )}
              </li>
            );
          }}
        </Paged>
      </ul>
    </section>
  );
}
