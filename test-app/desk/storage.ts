// Saves, likes and the selection outlive the window and the app. Only they are stored: the sample
// is the same at each start.
import type { SagaIterator } from 'redux-saga';
import { select, takeEvery } from 'redux-saga/effects';
import {
  ARTICLE_LIKED,
  ARTICLE_SAVED,
  type ArticleLiked,
  type ArticleSaved,
} from '../common/actions';
import type { Article, Author } from '../common/model';
import { stored } from '../common/stored';
import { getArticle, getAuthorOf, getSelectedId } from './selectors';

/** Gives a sample article or author the changes that were stored for it. */
export function restore<T extends { id: string }>(sample: T): T {
  return { ...sample, ...stored.getState().changes[sample.id] };
}

export function* storeChanges(): SagaIterator {
  yield takeEvery(ARTICLE_SAVED, storeArticle);
  yield takeEvery(ARTICLE_LIKED, storeLikes);
  yield takeEvery('ARTICLE_SELECTED', storeSelection);
}

function* storeArticle({ payload: { id } }: ArticleSaved): SagaIterator {
  const article: Article = yield select(getArticle, id);
  const author: Author = yield select(getAuthorOf, id);
  write({ [id]: article.toObject(), [author.get('id')]: author.toObject() }, 'save');
}

function* storeLikes({ payload: { id } }: ArticleLiked): SagaIterator {
  const article: Article | undefined = yield select(getArticle, id);
  if (article) write({ [id]: { likes: article.get('likes') } }, 'like');
}

function* storeSelection(): SagaIterator {
  const id: string = yield select(getSelectedId);
  stored.setState((draft) => void (draft.selectedId = id), 'select');
}

function write(fieldsById: Record<string, object>, label: string): void {
  stored.setState(({ changes }) => {
    for (const [id, fields] of Object.entries(fieldsById)) {
      changes[id] = { ...changes[id], ...fields };
    }
  }, label);
}
