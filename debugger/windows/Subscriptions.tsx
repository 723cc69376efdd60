import type { ReactNode } from 'react';
import { DEFAULT_ID } from '../../lib/store/actions';
import { formatName, formatRate } from '../model/format';
import { writeFilter } from '../model/literal';
import type { Subscription } from '../model/topology';
import { Badge } from '../ui/Badge';

interface SubscriptionsProps {
  title: string;
  /** Which end of each is the other window. */
  naming: 'publisher' | 'subscriber';
  list: Subscription[];
  onTryFilter(subscription: Subscription): void;
}

const EXPLANATIONS = new Map([
  ['waiting', 'The publisher has not joined, or has not answered yet.'],
  ['stale', 'The publisher has left, or cannot send. The values are as last seen.'],
]);

export function Subscriptions({ title, naming, list, onTryFilter }: SubscriptionsProps): ReactNode {
  return (
    <section aria-label={title}>
      <h3>{title}</h3>
      {list.length === 0 && <p className="muted">None.</p>}
      <ul>
        {list.map((subscription) => {
          const { key, id, status, perSecond, actionTypes, filter } = subscription;
          return (
            <li key={key} className="subscription">
              <header>
                <strong className="clipped">{formatName(subscription[naming])}</strong>
                <span className="muted clipped">
                  {actionTypes ? 'actions' : id === DEFAULT_ID ? 'state' : `state · ${id}`}
                </span>
                <span className="muted rate">{formatRate(perSecond)}</span>
                <Badge word={status} />
              </header>
              {EXPLANATIONS.has(status) && <p className="muted">{EXPLANATIONS.get(status)}</p>}
              <code>{actionTypes?.join('\n') ?? writeFilter(filter)}</code>
              {!actionTypes && (
                <button className="link" onClick={() => onTryFilter(subscription)}>
                  Try in playground
                </button>
              )}
            </li>
          );
        })}
      </ul>
    </section>
  );
}
