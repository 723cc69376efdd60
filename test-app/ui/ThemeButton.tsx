import type { ReactNode } from 'react';
import { useDispatch, useSelector } from 'react-redux';
import { themeChosen, THEMES, type ThemeState } from '../common/theme';
import { Icon } from './Icon';

/** Plain React and Redux: nothing here knows that the slice is synced. */
export function ThemeButton(): ReactNode {
  const dispatch = useDispatch();
  const theme = useSelector((state: ThemeState) => state.Theme);
  const next = THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length]!;

  return (
    <button
      aria-label={`Theme: ${theme}`}
      title={`Theme: ${theme}. Switch to ${next}`}
      onClick={() => dispatch(themeChosen(next))}
    >
      <Icon name={theme} />
    </button>
  );
}
