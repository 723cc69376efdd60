import { memo, useState, type ReactNode } from 'react';
import { shallowEqual, useDispatch, useSelector } from 'react-redux';
import { formatCount, formatDay } from '../ui/format';
import { articleSelected } from './actions';
import { ExportBar } from './ExportBar';
import { findArticles, getArticle, getAuthorOf, getSelectedId, type DeskState } from './selectors';

const PAGE_SIZE = 50;

export function ArticleList(): ReactNode {
  const [query, setQuery] = useState('');
  const [shown, setShown] = useState(PAGE_SIZE);
  const ids = useSelector((state: DeskState) => findArticles(state, query), shallowEqual);

  return (
    <aside className="articles">
      <header>
        <input
          type="search"
          aria-label="Search"
          placeholder="Search headlines and authors"
          value={query}
          onChange={(event) => setQuery(event.target.value)}
        />
        <p className="eyebrow">{formatCount(ids.length, 'article')}</p>
      </header>
      <div className="found">
        <ul aria-label="Articles">
          {ids.slice(0, shown).map((id) => (
            <ArticleRow key={id} id={id} />
          ))}
        </ul>
        {ids.length > shown && (
          <button className="button more" onClick={() => setShown(shown + PAGE_SIZE)}>
            Show more
          </button>
        )}
      </div>
      <ExportBar ids={ids} />
    </aside>
  );
}

const ArticleRow = memo(function ArticleRow({ id }: { id: string }) {
  const dispatch = useDispatch();
  const article = useSelector((state: DeskState) => getArticle(state, id));
  const author = useSelector((state: DeskState) => getAuthorOf(state, id));
  const isSelected = useSelector((state: DeskState) => getSelectedId(state) === id);

  return (
    <li>
      <button aria-current={isSelected} onClick={() => dispatch(articleSelected(id))}>
        <strong>{article.get('title') || 'Untitled'}</strong>
        <small>
          {author.get('name')} · {formatDay(article.get('savedAt'))}
        </small>
      </button>
    </li>
  );
});
