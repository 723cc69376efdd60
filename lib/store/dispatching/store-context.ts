import type { StartUpReply } from '../../link/synchronous-start-up.js';
import type { Link } from '../../link/types.js';
import type { Dispatcher } from './dispatcher.js';
import type { EnhancerOptions } from './enhancer-options.js';

/** What the parts that serve one store have in common. */
export interface StoreContext {
  link: Link;
  options: EnhancerOptions;
  reducerName: string;
  dispatcher: Dispatcher;
  /** What main has said at once, with the `immediate` option. */
  startUpReply: StartUpReply | undefined;
  /** The state that the reducer last made. Unlike `store.getState`, it may be called inside one. */
  getState(): unknown;
}
