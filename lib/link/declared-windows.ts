import type { ELECTRON_PROCESS_NAME } from './names.js';

/**
 * An app may declare its windows here, once. Names, actions and filters are then checked against
 * the declaration; without one they are typed loosely. `state` and `actions` may be left out.
 *
 * @example
 * declare module 'electron-redux-comm' {
 *   interface Windows {
 *     desk: { state: DeskState; actions: DeskAction };
 *     [name: `note-${string}`]: { state: NoteState };
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- apps add its members
export interface Windows {}

type DeclaredName = Extract<keyof Windows, string>;

/** A declared name, or main's. Any string if no window is declared. */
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

export type ActionTypeOf<Name> = Extract<ActionOf<Name>, { type: string }>['type'];

/** An action that some window has declared; any action if none has. */
type AnyDeclaredAction = [Declared<DeclaredName, 'actions', never>] extends [never]
  ? { type: string }
  : Declared<DeclaredName, 'actions', never>;

export type Target = WindowName | '*' | readonly WindowName[];

/** What may be sent to a target. Names that are listed one by one must each take it. */
export type ActionFor<To> = To extends '*'
  ? AnyDeclaredAction
  : To extends readonly [infer First, ...infer Rest]
    ? ActionOf<First> & ActionFor<Rest>
    : To extends readonly []
      ? { type: string }
      : To extends readonly (infer Name)[]
        ? ActionOf<Name>
        : ActionOf<To>;
