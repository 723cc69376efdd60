// A synced slice is an ordinary reducer that every store has. Whichever window dispatches its
// action, all of them run it, and one that opens later starts from main's state.
import type { EnhancerOptions } from 'electron-redux-comm';

export const THEMES = ['system', 'light', 'dark'] as const;
export type Theme = (typeof THEMES)[number];
export type ThemeState = { Theme: Theme };

const THEME_CHOSEN = 'THEME_CHOSEN';
type ThemeChosen = { type: typeof THEME_CHOSEN; payload: Theme };

export function themeChosen(chosen: Theme): ThemeChosen {
  return { type: THEME_CHOSEN, payload: chosen };
}

export function theme(state: Theme = 'system', action: ThemeChosen): Theme {
  return action.type === THEME_CHOSEN ? action.payload : state;
}

export const syncTheme: EnhancerOptions['sync'] = {
  slices: ['Theme'],
  // Without a filter, every action would go to every window.
  filter: ({ type }) => type === THEME_CHOSEN,
};
