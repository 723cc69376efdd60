import { linkOf } from '../link/connect.js';
import { ELECTRON_PROCESS_NAME } from '../link/names.js';
import { createAfterlife, type Afterlife } from './afterlife.js';
import type { StoreContext } from './context.js';
import { createDispatcher } from './dispatcher.js';
import { createExposure, type Exposure } from './exposure.js';
import { createGlobalActions, type GlobalActions } from './global-actions.js';
import { createInspector, type Inspector } from './inspector.js';
import { MOUNT, type Mounting } from './mount.js';
import { initialRequests, type EnhancerOptions } from './options.js';
import { createPublisher, type Publisher } from './publisher.js';
import { createSlice, DEFAULT_REDUCER_NAME, ElectronReduxCommReducer } from './reducer.js';
import { createRoot, type Root, type RootReducer } from './root.js';
import type { Adopt } from './savable.js';
import { createSteps, type Steps } from './steps.js';
import { createSubscriber, type Subscriber } from './subscriber.js';
import { createSubscriptions, type Subscriptions } from './subscriptions.js';
import { partOf, SYNC, type Sync } from './sync/slices.js';
import { createSync } from './sync/sync.js';

/** All that serves one store. */
export interface Parts extends StoreContext {
  root: Root;
  afterlife: Afterlife;
  exposure: Exposure;
  globalActions: GlobalActions;
  inspector: Inspector;
  publisher: Publisher;
  steps: Steps;
  subscriptions: Subscriptions;
  subscriber: Subscriber;
  sync: Sync | undefined;
  /** Set while the store is saved. */
  adopt: Adopt | undefined;
  /** The state that the reducer last made. */
  state: unknown;
  isDisconnected: boolean;
}

/** Makes the parts and ties them together. None of them uses the link until `connectStore`. */
export function createParts(options: EnhancerOptions, reducer: RootReducer): Parts {
  const link = linkOf(options.connection);
  const { reducerName = DEFAULT_REDUCER_NAME } = options;
  const dispatcher = createDispatcher(link, options);
  const state = options.sync && { name: SYNC, part: partOf(options.sync.slices) };
  const first = options.immediate ? link.ask({ name: options.windowName, state }) : undefined;
  const context: StoreContext = {
    link,
    options,
    reducerName,
    dispatcher,
    first,
    getState: () => parts.state,
  };

  const exposure = createExposure(context);
  const subscriptions = createSubscriptions(context);
  const subscriber = createSubscriber(context, subscriptions, (id, from) =>
    parts.sync!.takesOver(id, from),
  );
  initialRequests(options).forEach(subscriptions.change);

  const slice = createSlice({
    reducerName,
    windowName:
      options.windowName ??
      first?.name ??
      link.windowName ??
      (link.isMain ? ELECTRON_PROCESS_NAME : undefined),
    subscriptions: subscriptions.list(),
    ...(options.sync && { sync: link.isMain ? 'live' : 'waiting' }),
  });
  (reducer as Mounting)[MOUNT]?.(reducerName, ElectronReduxCommReducer);
  const root = createRoot(reducer, slice);
  const globalActions = createGlobalActions(context);
  const publisher = createPublisher(context, exposure);

  const parts: Parts = {
    ...context,
    root,
    afterlife: createAfterlife(context),
    exposure,
    globalActions,
    inspector: createInspector(context, subscriptions, publisher, globalActions.history),
    publisher,
    steps: createSteps(context, exposure),
    subscriptions,
    subscriber,
    sync: options.sync && createSync(context, subscriber, root),
    adopt: undefined,
    state: undefined,
    isDisconnected: false,
  };
  return parts;
}
