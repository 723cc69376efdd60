/** No window declares a `page` or `params`, so `open` takes any. */
import type { windowActions } from 'electron-redux-comm/windows';
import { type ManagedWindow } from 'electron-redux-comm/windows';
import { exactly } from '../exactly';

declare const parameters: Parameters<typeof windowActions.open>;
exactly<[name: string, fields?: Partial<Omit<ManagedWindow, 'name'>>]>()(parameters);
