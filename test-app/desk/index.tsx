// The desk owns the articles. It has no code for the other windows: they ask for what they want,
// and the library answers.
import { createAppStore } from '../common/createAppStore';
import { stored } from '../common/stored';
import { renderWindow } from '../ui/renderWindow';
import { ArticleList } from './ArticleList';
import { Editor } from './Editor';
import { takeOverLocalStorage } from './localStorage';
import { createNewsroomReducer } from './newsroom';
import { generateArticles, generateAuthors } from './sample/generate';
import { restore, storeChanges } from './storage';
import './desk.css';

takeOverLocalStorage();

const store = createAppStore({
  comm: { windowName: 'desk' },
  reducers: {
    Newsroom: createNewsroomReducer(
      generateArticles().map(restore),
      generateAuthors().map(restore),
      stored.getState().selectedId,
    ),
  },
  saga: storeChanges,
});

renderWindow(
  store,
  <div className="desk">
    <ArticleList />
    <Editor />
  </div>,
);
