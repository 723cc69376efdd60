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
  actionTypes?: unknown;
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
> extends Omit<EnhancerOptions<Name>, 'subscribeTo' | 'expose' | 'sync'> {
  subscribeTo?: readonly (
    ({ windowName: Followed } & NoInfer<Followings<Followed, IsChecked>>) | SubscribeToAllWindows
  )[];
  expose?: NoInfer<Exposed<Name, IsChecked>>;
  sync?: SyncOptions<Slice>;
}
