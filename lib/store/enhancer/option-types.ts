/**
 * The type of the enhancer's options, checked against the app's `Windows` declaration. An app may infer
 * a declared state from the very store that these options create. With plain `EnhancerOptions`,
 * TypeScript would report that as a circular reference.
 */
import type { WellSpelt } from '../../filter/spelling-type.js';
import type { StateOf, WindowName, WithState } from '../../link/declared-window-types.js';
import type {
  EnhancerOptions,
  SubscribeTo,
  SubscribeToAllWindows,
  SyncOptions,
  WindowPart,
} from '../dispatching/enhancer-options.js';
import type { StateSubscriptionOptions } from '../slice/actions.js';
import type { DEFAULT_REDUCER_NAME } from '../slice/slice-reducer.js';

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

/** The declared states of these windows, or `Otherwise` while TypeScript is still inferring one. */
type StatesOr<Names, IsChecked, Otherwise> = (
  IsChecked extends false ? false : CanCheck<Names>
) extends true
  ? StateOf<Names>
  : Otherwise;

/** What `subscribeTo` may merge into a store. Without that option, `Followed` is every name. */
type Merged<Followed, IsChecked> = WindowName extends Followed
  ? never
  : StatesOr<Followed, IsChecked, never>;

/**
 * The states whose keys `expose` may name. The enhancer knows only the declaration.
 * `configureCommStore` also knows the reducers' state, so it needs no `windowName`, and works where
 * the declaration is inferred from the store. The reducers alone are not enough, because a store can
 * gain slices later. For that reason, an app that declares no state is not checked.
 */
type Exposable<Name, Followed, IsChecked, State> = [WithState<Name>] extends [never]
  ? unknown
  : unknown extends State
    ? StatesOr<Name, IsChecked, unknown>
    : | State
      | Record<typeof DEFAULT_REDUCER_NAME, unknown>
      | StatesOr<WithState<Name>, IsChecked, never>
      | Merged<Followed, IsChecked>;

type ExposedSpelling<Filter, Name, Followed, IsChecked, State> = [Name, IsChecked] extends [
  infer Known,
  infer Is,
]
  ? WellSpelt<Filter, Exposable<Known, Followed, Is, State>>
  : never;

export interface CheckedOptions<
  Name extends WindowName,
  Followed,
  IsChecked,
  Slice extends string = string,
  State = unknown,
  Filter = unknown,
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
  expose?: NoInfer<Exposed<Name, IsChecked>> & {
    /** A filter that selects the part of the state. */
    stateFilter?: Filter & NoInfer<ExposedSpelling<Filter, Name, Followed, IsChecked, State>>;
  };
  /** Keeps some slices the same in main and in every store that lists them. Default: none. */
  sync?: SyncOptions<Slice, State>;
}
