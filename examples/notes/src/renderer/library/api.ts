import { createApi, fetchBaseQuery } from '@reduxjs/toolkit/query/react';
import type { Content } from '../../shared/notes';
import type { LibraryParams } from '../../shared/windows';
import { readParams } from '../common/params';

/** Its cache is this window's own, as it is not listed in `sync`. */
export const api = createApi({
  baseQuery: fetchBaseQuery({ baseUrl: readParams<LibraryParams>().serverUrl }),
  endpoints: (build) => ({
    templates: build.query<Content[], void>({ query: () => 'templates' }),
  }),
});

export const { useTemplatesQuery } = api;
