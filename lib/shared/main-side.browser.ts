/** Stands in for `main-side.ts` in a page's bundle. See `link/main-only-code.ts`. */
import { getMainOnlyCode } from '../link/main-only-code.js';
import type * as real from './main-side.js';

export const createMainSide: typeof real.createMainSide = (...args) =>
  getMainOnlyCode<typeof real.createMainSide>('createMainSide')(...args);
