import type { FormEvent, ReactNode } from 'react';
import { useDispatch, useSelector } from 'react-redux';
import { articleSaved } from '../common/actions';
import { formatCount } from '../ui/format';
import { articleEdited, authorEdited } from './actions';
import { Field } from './Field';
import { getArticle, getAuthorOf, getSelectedId, isUnsaved, type DeskState } from './selectors';

export function Editor(): ReactNode {
  const dispatch = useDispatch();
  const id = useSelector(getSelectedId);
  const article = useSelector((state: DeskState) => getArticle(state, id));
  const author = useSelector((state: DeskState) => getAuthorOf(state, id));
  const unsaved = useSelector((state: DeskState) => isUnsaved(state, id));

  function save(event: FormEvent) {
    event.preventDefault();
    dispatch(articleSaved(id, article.get('title')));
  }

  return (
    <form className="editor" onSubmit={save}>
      <header>
        <span className="tag">{article.get('section')}</span>
        <output aria-label="Likes">{formatCount(article.get('likes'), 'like')}</output>
        <small>{unsaved ? 'Unsaved changes' : 'Saved'}</small>
        <button className="button primary">Save</button>
      </header>
      <Field
        label="Headline"
        className="headline"
        value={article.get('title')}
        onChange={(title) => dispatch(articleEdited(id, { title }))}
      />
      <Field
        label="Story"
        className="story"
        multiline
        value={article.get('body')}
        onChange={(body) => dispatch(articleEdited(id, { body }))}
      />
      <Field
        label="Author"
        value={author.get('name')}
        onChange={(name) => dispatch(authorEdited(author.get('id'), { name }))}
      />
      <Field
        label="Biography"
        value={author.get('bio')}
        onChange={(bio) => dispatch(authorEdited(author.get('id'), { bio }))}
      />
    </form>
  );
}
