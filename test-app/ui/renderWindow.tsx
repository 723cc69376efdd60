import type { ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { Provider } from 'react-redux';
import type { Store } from 'redux';
import { StatusBar } from './StatusBar';
import { Toolbar } from './Toolbar';
import './theme.css';
import './controls.css';
import './frame.css';

/** Shows `content` in the frame that all windows share. */
export function renderWindow(store: Store, content: ReactNode): void {
  // Try `store.getState()` in any window's DevTools, to see how little it holds of the others.
  Object.assign(window, { store });

  createRoot(document.getElementById('root')!).render(
    <Provider store={store}>
      <Toolbar />
      <main>{content}</main>
      <StatusBar />
    </Provider>,
  );
}
