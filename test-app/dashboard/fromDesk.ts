// `useWindowState` follows a filter for as long as its component is mounted. What it yields stays
// out of this store's own keys.
import { SHAPE_FILTER_KEY } from 'electron-redux-comm/constants';
import { useWindowState } from 'electron-redux-comm/react';
import type { Map, MapOf } from 'immutable';
import type { ArticleFields } from '../common/model';

type Title = Pick<ArticleFields, 'id' | 'title' | 'savedAt'>;
type Titles = { Newsroom: MapOf<{ articles: Map<string, MapOf<Title>> }> };
type Names = { Newsroom: MapOf<{ authors: Map<string, MapOf<{ name: string }>> }> };

/** Every author, but only the name of each. */
export function useAuthorNames(): [id: string, name: string][] {
  const view = useWindowState('desk', {
    Newsroom: { authors: { [SHAPE_FILTER_KEY]: true, filterKeys: ['name'] } },
  }) as Names | undefined;

  const names = view?.Newsroom.get('authors').map((author) => author.get('name'));
  return names?.sort().toArray() ?? [];
}

/** An author's latest titles, newest first. A filter is plain data, so it can hold a user's choice. */
export function useLatestTitles(authorId: string, count: number): Title[] {
  const view = useWindowState('desk', {
    Newsroom: {
      articles: {
        [SHAPE_FILTER_KEY]: true,
        // The first `count` ids in this author's list...
        selectKeys: ['latestByAuthor', authorId, [0, count]],
        // ...and, of those articles, only what is shown. The stories stay at the desk.
        filterKeys: ['id', 'title', 'savedAt'],
      },
    },
  }) as Titles | undefined;

  const articles = view?.Newsroom.get('articles')?.values() ?? [];
  return Array.from(articles, (article) => article.toJSON()).sort(
    (a, b) => +b.savedAt - +a.savedAt,
  );
}
