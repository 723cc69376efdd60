/** Types that check window names, actions and states against the app's `Windows` declaration. */
import type { ELECTRON_PROCESS_NAME } from './window-names.js';

/**
 * Declare your app's windows in this interface, once. TypeScript then checks window names, actions
 * and filters against the declaration. Without a declaration they are typed loosely.
 *
 * Each key is a window's name, and each of its fields is optional:
 *
 * - `state` is the window's root state.
 * - `actions` is the union of the actions that its store handles.
 * - `api` is the interface of the methods that it serves, which types `remote(name)`.
 * - `page` and `params` are those that `windowActions.open` takes for the window.
 *
 * @example
 * ```ts
 * import 'electron-redux-comm';
 *
 * declare module 'electron-redux-comm' {
 *   interface Windows {
 *     editor: { state: { title: string }; actions: { type: 'editor/saved' } };
 *     [name: `note-${string}`]: { page: 'note'; params: { id: string } };
 *   }
 * }
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- apps add its members
export interface Windows {}

type DeclaredName = Extract<keyof Windows, string>;

/**
 * The name of a window: a name that is declared in `Windows`, or `ELECTRON_PROCESS_NAME` for main.
 * It is any string if the app declares no window.
 */
export type WindowName = [DeclaredName] extends [never]
  ? string
  : DeclaredName | typeof ELECTRON_PROCESS_NAME;

type Declared<Name, Field extends string, Otherwise> = Name extends keyof Windows
  ? Windows[Name] extends Record<Field, infer Value>
    ? Value
    : Otherwise
  : Otherwise;

/** A window's declared state; `unknown` if it has none. */
export type StateOf<Name> = Declared<Name, 'state', unknown>;

/** A window's declared actions; any action if it has none. */
export type ActionOf<Name> = Declared<Name, 'actions', { type: string }>;

/** The interface of the methods that a window serves. */
export type ApiOf<Name> = Declared<Name, 'api', never>;

/** The names that declare an `api`. */
export type WithApi<Name = DeclaredName> = Name extends keyof Windows
  ? 'api' extends keyof Windows[Name]
    ? Name
    : never
  : never;

export type ActionTypeOf<Name> = Extract<ActionOf<Name>, { type: string }>['type'];

/** An action that some window has declared; any action if none has. */
type AnyDeclaredAction = [Declared<DeclaredName, 'actions', never>] extends [never]
  ? { type: string }
  : Declared<DeclaredName, 'actions', never>;

export type Target = WindowName | '*' | readonly WindowName[];

/** The actions that may be sent to a target. For a tuple of names, every window must accept it. */
export type ActionFor<To> = To extends '*'
  ? AnyDeclaredAction
  : To extends readonly [infer First, ...infer Rest]
    ? ActionOf<First> & ActionFor<Rest>
    : To extends readonly []
      ? { type: string }
      : To extends readonly (infer Name)[]
        ? ActionOf<Name>
        : ActionOf<To>;

/**
 * Which of `page` and `params` a window declares. Only the keys are examined, so that TypeScript
 * need not resolve a `state` type that it is still inferring from a store.
 */
type HasOpenFields<Name> = Name extends keyof Windows
  ? Extract<keyof Windows[Name], 'page' | 'params'>
  : never;

/** Whether any window declares a `page` or `params`. */
export type DeclaresOpenFields = [HasOpenFields<DeclaredName>] extends [never] ? false : true;

/** Those of the names that declare a `state`. As above, only the keys are examined. */
export type WithState<Name> = Name extends keyof Windows
  ? 'state' extends keyof Windows[Name]
    ? Name
    : never
  : never;

/** The declared names that a managed window can have. */
export type ManagedName = Exclude<DeclaredName, typeof ELECTRON_PROCESS_NAME>;

/** `page` defaults to the name, so it is required only where the name is not a declared page. */
type PageField<Name> =
  Declared<Name, 'page', string> extends infer Page
    ? Name extends Page
      ? {
          /** The key of `manageWindows`' `pages` to load. Default: the window's name. */
          page?: Page;
        }
      : {
          /** The key of `manageWindows`' `pages` to load. */
          page: Page;
        }
    : never;

type ParamsField<Name extends keyof Windows> = 'params' extends keyof Windows[Name]
  ? Pick<Windows[Name], 'params' & keyof Windows[Name]>
  : {
      /** Any serializable value. The window's page reads it with `getWindowInfo`. */
      params?: unknown;
    };

/** The `page` and `params` that open a declared window. */
export type OpenFieldsOf<Name> = Name extends keyof Windows
  ? PageField<Name> & ParamsField<Name>
  : never;
