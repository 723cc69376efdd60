import type { Store } from '@reduxjs/toolkit';
import { StrictMode, type ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { Provider } from 'react-redux';

/** There is nothing to wait for: `configureCommStore` returns a store that has main's notes. */
export function render(store: Store, page: ReactNode): void {
  createRoot(document.getElementById('root')!).render(
    <StrictMode>
      <Provider store={store}>{page}</Provider>
    </StrictMode>,
  );
}
