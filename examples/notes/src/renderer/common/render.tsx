import type { Store } from '@reduxjs/toolkit';
import { StrictMode, type ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { Provider } from 'react-redux';

/** No loading state is needed: `configureCommStore` returns a store that already has the notes. */
export function render(store: Store, page: ReactNode): void {
  createRoot(document.getElementById('root')!).render(
    <StrictMode>
      <Provider store={store}>{page}</Provider>
    </StrictMode>,
  );
}
