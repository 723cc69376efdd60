import { List, Map, Set, type MapOf } from 'immutable';
import type { Reducer } from 'redux';
import {
  ARTICLE_LIKED,
  ARTICLE_SAVED,
  type ArticleLiked,
  type ArticleSaved,
} from '../common/actions';
import type { Article, ArticleFields, Author, AuthorFields } from '../common/model';
import type { DeskAction } from './actions';

/** Normalized state: each thing is kept once, by id. The other windows' filters follow those ids. */
export type Newsroom = MapOf<{
  selectedId: string;
  articles: Map<string, Article>;
  authors: Map<string, Author>;
  /** Article ids, newest first as the desk opened. */
  order: List<string>;
  /** Each author's article ids, most recently saved first. */
  latestByAuthor: Map<string, List<string>>;
  /** Ids of the articles and authors edited since they were saved. */
  unsaved: Set<string>;
}>;

type NewsroomAction = DeskAction | ArticleLiked | ArticleSaved;

export function createNewsroomReducer(
  articles: ArticleFields[],
  authors: AuthorFields[],
  selectedId?: string,
): Reducer<Newsroom, NewsroomAction> {
  const initial = normalize(articles, authors, selectedId);

  return (state = initial, action) => {
    switch (action.type) {
      case 'ARTICLE_SELECTED':
        return state.set('selectedId', action.payload.id);
      case 'ARTICLE_EDITED':
        return edit(state, 'articles', action.payload);
      case 'AUTHOR_EDITED':
        return edit(state, 'authors', action.payload);
      case ARTICLE_SAVED:
        return save(state, action.payload);
      // This one comes from the reader's window, and is handled like any other.
      case ARTICLE_LIKED:
        return like(state, action.payload);
      default:
        return state;
    }
  };
}

function normalize(articles: ArticleFields[], authors: AuthorFields[], selectedId = ''): Newsroom {
  const newestFirst = List(articles).sortBy(({ savedAt }) => -savedAt);
  const order = newestFirst.map(({ id }) => id);
  const byAuthor = newestFirst.groupBy(({ authorId }) => authorId);
  return Map({
    selectedId: order.includes(selectedId) ? selectedId : order.first(''),
    articles: Map(articles.map((article) => [article.id, Map(article)])),
    authors: Map(authors.map((author) => [author.id, Map(author)])),
    order,
    latestByAuthor: Map(byAuthor.map((written) => written.map(({ id }) => id))),
    unsaved: Set<string>(),
  });
}

function edit(
  state: Newsroom,
  table: 'articles' | 'authors',
  { id, changes }: { id: string; changes: object },
): Newsroom {
  return state.mergeIn([table, id], changes).update('unsaved', (ids) => ids.add(id));
}

function save(state: Newsroom, { id, savedAt }: ArticleSaved['payload']): Newsroom {
  const authorId = state.get('articles').get(id)?.get('authorId');
  if (!authorId) return state;
  const toFront = (ids = List<string>()) => ids.filter((other) => other !== id).unshift(id);
  return state
    .setIn(['articles', id, 'savedAt'], savedAt)
    .update('latestByAuthor', (latest) => latest.update(authorId, toFront))
    .update('unsaved', (ids) => ids.subtract([id, authorId]));
}

function like(state: Newsroom, { id }: ArticleLiked['payload']): Newsroom {
  const article = state.get('articles').get(id);
  return article ? state.setIn(['articles', id, 'likes'], article.get('likes') + 1) : state;
}
