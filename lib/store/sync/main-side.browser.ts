/** Stands in for `main-side.ts` in a page's bundle. See `link/main-only-code.ts`. */
import { getMainOnlyCode } from '../../link/main-only-code.js';
import type * as real from './main-side.js';

export const createMainSync: typeof real.createMainSync = (...args) =>
  getMainOnlyCode<typeof real.createMainSync>('createMainSync')(...args);
