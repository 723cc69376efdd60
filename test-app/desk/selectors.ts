import type { Article, Author } from '../common/model';
import type { Newsroom } from './newsroom';

export interface DeskState {
  Newsroom: Newsroom;
}

export function getSelectedId({ Newsroom }: DeskState): string {
  return Newsroom.get('selectedId');
}

export function getArticle({ Newsroom }: DeskState, id: string): Article {
  return Newsroom.get('articles').get(id)!;
}

export function getAuthorOf(state: DeskState, articleId: string): Author {
  return state.Newsroom.get('authors').get(getArticle(state, articleId).get('authorId'))!;
}

/** Whether an article, or its author, has edits that are not saved. */
export function isUnsaved(state: DeskState, id: string): boolean {
  const unsaved = state.Newsroom.get('unsaved');
  return unsaved.has(id) || unsaved.has(getArticle(state, id).get('authorId'));
}

/** The ids of the articles whose headline or author contains `query`. */
export function findArticles(state: DeskState, query: string): string[] {
  const ids = state.Newsroom.get('order').toArray();
  const wanted = query.trim().toLowerCase();
  if (!wanted) return ids;
  const textOf = (id: string) =>
    `${getArticle(state, id).get('title')}\n${getAuthorOf(state, id).get('name')}`;
  return ids.filter((id) => textOf(id).toLowerCase().includes(wanted));
}
