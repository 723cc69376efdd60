/** Stands in for `restriction.ts` in a page's bundle. See `link/main-only-code.ts`. */
import { fromMainOnlyCode } from '../../link/main-only-code.js';
import type * as real from './restriction.js';

export const createRestriction =
  fromMainOnlyCode<typeof real.createRestriction>('createRestriction');
