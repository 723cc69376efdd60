/** Stands in for `permit-action.ts` in a page's bundle. See `link/main-only-code.ts`. */
import { fromMainOnlyCode } from '../../link/main-only-code.js';
import type * as real from './permit-action.js';

export const permitAction = fromMainOnlyCode<typeof real.permitAction>('permitAction');
export const screenAction = fromMainOnlyCode<typeof real.screenAction>('screenAction');
export const hasSchemaFor = fromMainOnlyCode<typeof real.hasSchemaFor>('hasSchemaFor');
