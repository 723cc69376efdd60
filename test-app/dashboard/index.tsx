// The dashboard listens to one of the desk's actions, and follows state from the desk and main.
import { ELECTRON_PROCESS_NAME, SHAPE_FILTER_KEY } from 'electron-redux-comm/constants';
import { ARTICLE_SAVED } from '../common/actions';
import { createAppStore } from '../common/createAppStore';
import { DeskNotice } from '../ui/DeskNotice';
import { renderWindow } from '../ui/renderWindow';
import { LatestTitles } from './LatestTitles';
import { SaveCounter, saves } from './SaveCounter';
import { VisitLog } from './VisitLog';
import './dashboard.css';

// With `merge: false`, a result stays out of this store's own keys: `getWindowState` reads it.
const store = createAppStore({
  comm: {
    windowName: 'dashboard',
    subscribeTo: [
      {
        windowName: 'desk',
        // Whenever the desk dispatches this, it is dispatched here too.
        actionTypes: [ARTICLE_SAVED],
        // Every author, but only the name of each.
        stateFilter: { Newsroom: { authors: { [SHAPE_FILTER_KEY]: true, filterKeys: ['name'] } } },
        merge: false,
      },
      // Main is followed like any window. Two numbers are a slice of a list.
      { windowName: ELECTRON_PROCESS_NAME, stateFilter: { Visits: { log: [0, 4] } }, merge: false },
    ],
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
      <VisitLog />
    </div>
  </>,
);
