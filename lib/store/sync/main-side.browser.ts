/** Stands in for `main-side.ts` in a page's bundle. See `link/main-only-code.ts`. */
import { fromMainOnlyCode } from '../../link/main-only-code.js';
import type * as real from './main-side.js';

export const createMainSync = fromMainOnlyCode<typeof real.createMainSync>('createMainSync');
