import { Map, type MapOf } from 'immutable';
import type { ReactNode } from 'react';
import { useSelector } from 'react-redux';
import { ARTICLE_SAVED, type ArticleSaved } from '../common/actions';
import { Card } from '../ui/Card';

type Saves = MapOf<{ count: number; lastTitle: string }>;

/** An ordinary reducer, though nothing in this window dispatches its action. */
export function saves(
  state: Saves = Map({ count: 0, lastTitle: '' }),
  action: ArticleSaved,
): Saves {
  if (action.type !== ARTICLE_SAVED) return state;
  return Map({ count: state.get('count') + 1, lastTitle: action.payload.title || 'Untitled' });
}

export function SaveCounter(): ReactNode {
  const { count, lastTitle } = useSelector((state: { Saves: Saves }) => state.Saves).toJS();

  return (
    <Card title="Saves" hint="Action subscription">
      <div className="counter">
        <output aria-label="Save count">{count}</output>
        <small>{count === 0 ? 'Press Save at the desk.' : `Last: ${lastTitle}`}</small>
      </div>
    </Card>
  );
}
