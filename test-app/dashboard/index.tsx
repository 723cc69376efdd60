// The dashboard listens to one of the desk's actions. Its cards ask for state themselves, by hooks.
import { ARTICLE_SAVED } from '../common/actions';
import { createAppStore } from '../common/createAppStore';
import { DeskNotice } from '../ui/DeskNotice';
import { renderWindow } from '../ui/renderWindow';
import { LatestTitles } from './LatestTitles';
import { SaveCounter, saves } from './SaveCounter';
import { TodoList } from './TodoList';
import { VisitLog } from './VisitLog';
import './dashboard.css';

const store = createAppStore({
  comm: {
    windowName: 'dashboard',
    // Whenever the desk dispatches this, it is dispatched here too.
    subscribeTo: [{ windowName: 'desk', actionTypes: [ARTICLE_SAVED] }],
  },
  reducers: { Saves: saves },
});

renderWindow(
  store,
  <>
    <DeskNotice />
    <div className="dashboard">
      <SaveCounter />
      <LatestTitles />
      <TodoList />
      <VisitLog />
    </div>
  </>,
);
