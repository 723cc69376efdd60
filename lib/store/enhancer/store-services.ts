import { linkOf } from '../../link/connect.js';
import { UNDO_FOLDING } from '../../patch/undo-steps.js';
import { ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import { isDevelopment } from '../../values/development.js';
import { createAppReducer, type AppReducer, type RootReducer } from '../dispatching/app-reducer.js';
import { createDispatcher } from '../dispatching/dispatcher.js';
import { initialRequests, type EnhancerOptions } from '../dispatching/enhancer-options.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { createGlobalActions, type GlobalActions } from '../global-actions/global-actions.js';
import { createActionTap, type ActionTap } from '../inspecting/action-tap.js';
import { createInspector, type Inspector } from '../inspecting/inspector.js';
import { createMutationCheck } from '../inspecting/mutation-check.js';
import { createExposure, type Exposure } from '../publishing/expose-option.js';
import { createPublisher, type Publisher } from '../publishing/publisher.js';
import {
  createSlice,
  DEFAULT_REDUCER_NAME,
  ElectronReduxCommReducer,
} from '../slice/slice-reducer.js';
import { createSubscriber, type Subscriber } from '../subscribing/subscriber.js';
import { createSubscriptionList, type SubscriptionList } from '../subscribing/subscription-list.js';
import type { QueryPort } from '../sync/query-port.js';
import { partOf } from '../sync/slice-values.js';
import { SYNC } from '../../link/permissions.js';
import type { Sync } from '../sync/types.js';
import { createSync } from '../sync/sync.js';
import { createDisposedStoreGuard, type DisposedStoreGuard } from './disposed-store-guard.js';
import { MOUNT, type Mounting } from './mount-reducer-symbol.js';
import type { SeedSavedSlices } from './persist-adapter.js';

/** Everything that serves one store. */
export interface StoreServices extends StoreContext {
  appReducer: AppReducer;
  disposedGuard: DisposedStoreGuard;
  exposure: Exposure;
  globalActions: GlobalActions;
  inspector: Inspector;
  publisher: Publisher;
  tap: ActionTap;
  subscriptionList: SubscriptionList;
  subscriber: Subscriber;
  sync: Sync | undefined;
  queryPort: QueryPort;
  /** Present in development. Call it after each action. */
  checkMutations: ((actionType?: string) => void) | undefined;
  /** Added by `persist`, one for each file that the store is saved to. */
  sliceSeeders: Set<SeedSavedSlices>;
  /** The reducer's last result. Unlike `store.getState()`, it can be read inside a reducer. */
  state: unknown;
  isDisconnected: boolean;
}

/** Creates the services and wires them together. They get no messages until `connectStore`. */
export function createStoreServices(options: EnhancerOptions, reducer: RootReducer): StoreServices {
  const link = linkOf(options.connection);
  const { reducerName = DEFAULT_REDUCER_NAME } = options;
  const dispatcher = createDispatcher(link, options);
  const state = options.sync && {
    name: SYNC,
    part: partOf(options.sync.slices),
    filter: options.sync.stateFilter && JSON.stringify(options.sync.stateFilter),
  };
  const startUpReply = options.immediate
    ? link.requestStartUp({ name: options.windowName, state }, UNDO_FOLDING)
    : undefined;
  const context: StoreContext = {
    link,
    options,
    reducerName,
    dispatcher,
    startUpReply,
    getState: () => services.state,
  };

  const exposure = createExposure(context);
  const subscriptionList = createSubscriptionList(context);
  const subscriber = createSubscriber(context, subscriptionList, (...copy) =>
    services.sync!.admitFromSubscription(...copy),
  );
  initialRequests(options).forEach(subscriptionList.change);

  const slice = createSlice({
    reducerName,
    windowName:
      options.windowName ??
      startUpReply?.name ??
      link.windowName ??
      (link.isMain ? ELECTRON_PROCESS_NAME : undefined),
    subscriptions: subscriptionList.list(),
    ...(options.sync && { sync: link.isMain ? 'live' : 'waiting' }),
  });
  (reducer as Mounting)[MOUNT]?.(reducerName, ElectronReduxCommReducer);
  const appReducer = createAppReducer(reducer, slice);
  const tap = createActionTap(context, exposure, () => services.isDisconnected);
  const globalActions = createGlobalActions(context, tap.onGlobalAction);
  const sharedSlices = (): string[] => [
    ...(options.sync?.slices ?? []),
    ...publisher.subscribedSlices(),
  ];
  const isLocalPath = (keys: unknown[]): boolean =>
    !!sync?.local.paths.some((path) => path.every((key, depth) => key === String(keys[depth])));
  const checkMutations =
    isDevelopment() && process.env.NODE_ENV !== 'production'
      ? createMutationCheck(context.getState, sharedSlices, { isIgnored: isLocalPath })
      : undefined;
  const publisher = createPublisher(context, exposure, checkMutations);

  const sync = options.sync && createSync(context, subscriber.wantsSynced, appReducer);
  const queryPort = { report: link.report, indexes: sync?.indexes, replica: sync?.replica };

  const services: StoreServices = {
    ...context,
    appReducer,
    disposedGuard: createDisposedStoreGuard(context),
    exposure,
    globalActions,
    inspector: createInspector(context, subscriptionList, publisher, tap, queryPort),
    queryPort,
    publisher,
    tap,
    subscriptionList,
    subscriber,
    sync,
    checkMutations,
    sliceSeeders: new Set(),
    state: undefined,
    isDisconnected: false,
  };
  return services;
}
