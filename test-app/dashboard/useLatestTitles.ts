import type { StateFilter } from 'electron-redux-comm';
import { subscribeToWindowState, unsubscribeFromWindowState } from 'electron-redux-comm/actions';
import { SHAPE_FILTER_KEY } from 'electron-redux-comm/constants';
import type { Map, MapOf } from 'immutable';
import { useEffect } from 'react';
import { useDispatch } from 'react-redux';
import type { ArticleFields } from '../common/model';
import { useMirror } from './useMirror';

type Title = Pick<ArticleFields, 'id' | 'title' | 'savedAt'>;
type View = { Newsroom: MapOf<{ articles: Map<string, MapOf<Title>> }> };

// With an id of its own, this subscription lives beside the dashboard's other one to the desk.
const ID = 'latest';

/** A filter is plain data, so it can be built from what the user chose. */
function latestTitlesFilter(authorId: string, count: number): StateFilter {
  return {
    Newsroom: {
      articles: {
        [SHAPE_FILTER_KEY]: true,
        // The first `count` ids in this author's list...
        selectKeys: ['latestByAuthor', authorId, [0, count]],
        // ...and, of those articles, only what is shown. The stories stay at the desk.
        filterKeys: ['id', 'title', 'savedAt'],
      },
    },
  };
}

/** Follows an author's latest titles, newest first, for as long as the component is mounted. */
export function useLatestTitles(authorId: string, count: number): Title[] {
  const dispatch = useDispatch();

  // Subscribing again with the same id replaces the filter.
  useEffect(() => {
    const filter = latestTitlesFilter(authorId, count);
    dispatch(subscribeToWindowState('desk', filter, { id: ID, merge: false }));
  }, [dispatch, authorId, count]);

  useEffect(() => () => void dispatch(unsubscribeFromWindowState('desk', ID)), [dispatch]);

  const articles = useMirror<View>('desk', ID)?.Newsroom.get('articles')?.values() ?? [];
  return Array.from(articles, (article) => article.toJSON()).sort(
    (a, b) => +b.savedAt - +a.savedAt,
  );
}
