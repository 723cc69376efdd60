import type { StateFilter } from 'electron-redux-comm';
import type { Map, MapOf } from 'immutable';
import type { Article, Author } from '../common/model';

/**
 * The desk runs this filter on its own state, and sends only the changes in what is left.
 * An array is a selector: a path whose value is the key to keep.
 */
export const selectedArticleFilter: StateFilter = {
  Newsroom: {
    // Keep the article whose key is the value at `selectedId`.
    articles: ['selectedId'],
    // Selectors nest. Keep the author whose key is at `articles[selectedId].authorId`.
    authors: ['articles', ['selectedId'], 'authorId'],
  },
};

/** The filter's result has the same paths here as at the desk, with one entry in each Map. */
interface ReaderState {
  Newsroom?: MapOf<{ articles?: Map<string, Article>; authors?: Map<string, Author> }>;
}

export function getArticle({ Newsroom }: ReaderState): Article | undefined {
  return Newsroom?.get('articles')?.first();
}

export function getAuthor({ Newsroom }: ReaderState): Author | undefined {
  return Newsroom?.get('authors')?.first();
}
