import { makeGlobalAction } from 'electron-redux-comm/actions';
import type { ReactNode } from 'react';
import { useDispatch, useSelector } from 'react-redux';
import { articleLiked } from '../common/actions';
import type { Article, Author } from '../common/model';
import { DeskNotice } from '../ui/DeskNotice';
import { formatDay } from '../ui/format';
import { Icon } from '../ui/Icon';
import { getArticle, getAuthor } from './selectedArticle';

export function Reader(): ReactNode {
  const article = useSelector(getArticle);
  const author = useSelector(getAuthor);

  return (
    <>
      <DeskNotice />
      {article && author && (
        <article className="reader">
          <p className="kicker">
            <span className="tag">{article.get('section')}</span>
            <small>{formatDay(article.get('savedAt'))}</small>
          </p>
          <h1>{article.get('title') || 'Untitled'}</h1>
          <Byline author={author} />
          <p className="prose">{article.get('body')}</p>
          <LikeButton article={article} />
        </article>
      )}
    </>
  );
}

function Byline({ author }: { author: Author }): ReactNode {
  const initials = author
    .get('name')
    .match(/(?<!\S)\S/gu)
    ?.slice(0, 2);
  return (
    <address className="byline">
      <span className="avatar" aria-hidden>
        {initials}
      </span>
      <strong>{author.get('name')}</strong>
      <small>{author.get('bio')}</small>
    </address>
  );
}

function LikeButton({ article }: { article: Article }): ReactNode {
  const dispatch = useDispatch();
  // The desk's reducer counts the like, and the new count comes back through the subscription.
  // While the desk is closed, main holds the action for it, for up to 30 seconds.
  const like = () => dispatch(makeGlobalAction(articleLiked(article.get('id')), 'desk'));

  return (
    <button className="button like" onClick={like}>
      <Icon name="heart" /> Like <output aria-label="Likes">{article.get('likes')}</output>
    </button>
  );
}
