import { createApi, fakeBaseQuery } from '@reduxjs/toolkit/query/react';
import { waitForWindow } from 'electron-redux-comm';
import { remote } from 'electron-redux-comm/rpc';
import type { Backend } from '../../shared/backend';
import type { Content } from '../../shared/notes';

const backend = remote<Backend>('backend');

/** Caches calls to the utility process. The cache is not listed in `sync`, so it is local. */
export const api = createApi({
  baseQuery: fakeBaseQuery<string>(),
  endpoints: (build) => ({
    templates: build.query<Content[], void>({
      async queryFn() {
        try {
          // This window may load before the utility process has started.
          await waitForWindow('backend', { timeoutMs: 30_000 });
          return { data: await backend.listTemplates() };
        } catch (error) {
          return { error: String(error) };
        }
      },
    }),
  }),
});

export const { useTemplatesQuery } = api;
