// The reader follows one article out of the desk's thousands, and sends likes back.
import { createAppStore } from '../common/createAppStore';
import { renderWindow } from '../ui/renderWindow';
import { Reader } from './Reader';
import { selectedArticleFilter } from './selectedArticle';
import './reader.css';

// It needs no reducer for `Newsroom`: what a filter yields is merged into the subscriber's state.
const store = createAppStore({
  comm: {
    windowName: 'reader',
    subscribeTo: [{ windowName: 'desk', stateFilter: selectedArticleFilter }],
  },
});

renderWindow(store, <Reader />);
