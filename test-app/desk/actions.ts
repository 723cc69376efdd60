// The desk's own actions. No other window sees them, only the state that they change.
import type { ArticleFields, AuthorFields } from '../common/model';

type ArticleChanges = Partial<Pick<ArticleFields, 'title' | 'body'>>;
type AuthorChanges = Partial<Pick<AuthorFields, 'name' | 'bio'>>;

export type DeskAction =
  | { type: 'ARTICLE_SELECTED'; payload: { id: string } }
  | { type: 'ARTICLE_EDITED'; payload: { id: string; changes: ArticleChanges } }
  | { type: 'AUTHOR_EDITED'; payload: { id: string; changes: AuthorChanges } };

export function articleSelected(id: string): DeskAction {
  return { type: 'ARTICLE_SELECTED', payload: { id } };
}

export function articleEdited(id: string, changes: ArticleChanges): DeskAction {
  return { type: 'ARTICLE_EDITED', payload: { id, changes } };
}

export function authorEdited(id: string, changes: AuthorChanges): DeskAction {
  return { type: 'AUTHOR_EDITED', payload: { id, changes } };
}
