// Saves and likes outlive the window. Only they are stored: the sample is the same at each start.
import type { SagaIterator } from 'redux-saga';
import { select, takeEvery } from 'redux-saga/effects';
import {
  ARTICLE_LIKED,
  ARTICLE_SAVED,
  type ArticleLiked,
  type ArticleSaved,
} from '../common/actions';
import type { Article, Author } from '../common/model';
import { getArticle, getAuthorOf } from './selectors';

/** Gives a sample article or author the changes that were stored for it. */
export function restore<T extends { id: string }>(sample: T): T {
  return { ...sample, ...read(sample.id) };
}

export function* storeChanges(): SagaIterator {
  yield takeEvery(ARTICLE_SAVED, storeArticle);
  yield takeEvery(ARTICLE_LIKED, storeLikes);
}

function* storeArticle({ payload: { id } }: ArticleSaved): SagaIterator {
  const article: Article = yield select(getArticle, id);
  const author: Author = yield select(getAuthorOf, id);
  write(id, article.toObject());
  write(author.get('id'), author.toObject());
}

function* storeLikes({ payload: { id } }: ArticleLiked): SagaIterator {
  const article: Article | undefined = yield select(getArticle, id);
  if (article) write(id, { likes: article.get('likes') });
}

function read(id: string): object {
  const reviveDate = (key: string, value: string) => (key === 'savedAt' ? new Date(value) : value);
  return JSON.parse(localStorage.getItem(id) ?? '{}', reviveDate);
}

function write(id: string, fields: object): void {
  localStorage.setItem(id, JSON.stringify({ ...read(id), ...fields }));
}
