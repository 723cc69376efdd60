import { useGlobalDispatch, useSharedState } from 'electron-redux-comm/react';
import type { ReactNode } from 'react';
import { useSelector } from 'react-redux';
import { articleLiked } from '../common/actions';
import type { Article, Author } from '../common/model';
import { addTodo, todos } from '../common/todos';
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
          <div className="reactions">
            <LikeButton article={article} />
            <FollowUpButton article={article} />
          </div>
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
  const dispatchAtDesk = useGlobalDispatch('desk');
  // The desk's reducer counts the like, and the new count comes back through the subscription.
  // While the desk is closed, main holds the action for it, for up to 30 seconds.
  const like = () => dispatchAtDesk(articleLiked(article.get('id')));

  return (
    <button className="button like" onClick={like}>
      <Icon name="heart" /> Like <output aria-label="Likes">{article.get('likes')}</output>
    </button>
  );
}

/** Writes to the list that the dashboard shows, whether or not that is open. */
function FollowUpButton({ article }: { article: Article }): ReactNode {
  const id = article.get('id');
  const [isListed] = useSharedState(todos, (list) => list.some((todo) => todo.id === id));
  const add = () => addTodo(`Follow up: ${article.get('title') || 'Untitled'}`, id);

  return (
    <button className="button" disabled={isListed} onClick={add}>
      <Icon name="flag" /> {isListed ? 'On the to-do list' : 'Follow up'}
    </button>
  );
}
