import type { StartUpReply } from '../../link/synchronous-start-up.js';
import type { Link } from '../../link/types.js';
import type { Dispatcher } from './dispatcher.js';
import type { EnhancerOptions } from './enhancer-options.js';

/** What all the services of one store share: the publisher, the subscriber, sync and the others. */
export interface StoreContext {
  link: Link;
  options: EnhancerOptions;
  reducerName: string;
  dispatcher: Dispatcher;
  /** Main's reply to the synchronous start-up request, which the `immediate` option makes. */
  startUpReply: StartUpReply | undefined;
  /** The latest state. Unlike `store.getState`, this may be called inside a reducer. */
  getState(): unknown;
}
