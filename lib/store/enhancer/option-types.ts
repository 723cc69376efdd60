/**
 * The type of the enhancer's options, checked against the app's `Windows` declaration. An app may infer
 * a declared state from the very store that these options create. With plain `EnhancerOptions`,
 * TypeScript would report that as a circular reference.
 */
import type { StateOf, WindowName } from '../../link/declared-window-types.js';
import type {
  EnhancerOptions,
  SubscribeTo,
  SubscribeToAllWindows,
  SyncOptions,
  WindowPart,
} from '../dispatching/enhancer-options.js';
import type { StateSubscriptionOptions } from '../slice/actions.js';

interface Found<States> {
  states: States;
}

/* eslint-disable-next-line @typescript-eslint/no-empty-object-type -- see `CanCheck` */
interface Lookup<Names> extends Found<StateOf<Names>> {}

type LateLookup<Names> = [Names] extends [infer Known] ? Lookup<Known> : never;

/**
 * To find the states, TypeScript may have to resolve the same call a second time. In that inner pass
 * it sees `Lookup` as empty, so this type is false, and the options go unchecked instead of failing.
 */
export type CanCheck<Names> = 'states' extends keyof LateLookup<Names> ? true : false;

interface AnyPart {
  /** The types of the actions. */
  actionTypes?: unknown;
  /** A filter that selects the part of the state. */
  stateFilter?: unknown;
}

// `infer` keeps TypeScript from looking at any state while it still infers the names.
type Followings<Names, IsChecked> = [Names, IsChecked] extends [infer Known, infer Is]
  ? Is extends false
    ? AnyPart & StateSubscriptionOptions
    : SubscribeTo<Known>
  : never;

type Exposed<Name, IsChecked> = [Name, IsChecked] extends [infer Known, infer Is]
  ? (Is extends false ? false : CanCheck<Known>) extends true
    ? WindowPart<Known>
    : AnyPart
  : never;

export interface CheckedOptions<
  Name extends WindowName,
  Followed,
  IsChecked,
  Slice extends string = string,
  State = unknown,
> extends Omit<EnhancerOptions<Name>, 'subscribeTo' | 'expose' | 'sync'> {
  /** The actions and state of other windows to subscribe to from the start. Default: none. */
  subscribeTo?: readonly (
    | ({
        /** The window to subscribe to. */
        windowName: Followed;
      } & NoInfer<Followings<Followed, IsChecked>>)
    | SubscribeToAllWindows
  )[];
  /**
   * Limits what other windows may subscribe to. A field that is left out does not restrict.
   * Default: every action, and all state but the library's slice.
   */
  expose?: NoInfer<Exposed<Name, IsChecked>>;
  /** Keeps some slices the same in main and in every store that lists them. Default: none. */
  sync?: SyncOptions<Slice, State>;
}
