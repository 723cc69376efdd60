import { nativeTheme } from 'electron';
import type { Plugin } from 'electron-redux-comm/machine';
import type { ThemeState } from '../common/theme';

/**
 * A plugin makes the world match the state. This one sets the theme of title bars and menus, and
 * with it every page's `prefers-color-scheme`.
 */
export const followTheme: Plugin<ThemeState> = (store) => {
  nativeTheme.themeSource = store.getState().Theme;
  return {
    update(previous) {
      const { Theme } = store.getState();
      if (Theme !== previous.Theme) nativeTheme.themeSource = Theme;
    },
  };
};
