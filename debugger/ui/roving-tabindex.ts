import type { KeyboardEvent } from 'react';

const OFFSETS: Record<string, number> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/**
 * The key handler for a group of buttons that is a single Tab stop (a roving tabindex). The arrow
 * keys move the focus within the group.
 */
export function moveFocusOnArrowKey(event: KeyboardEvent): void {
  const offset = OFFSETS[event.key];
  if (!offset) return;
  event.preventDefault();
  const buttons = [...event.currentTarget.querySelectorAll<HTMLElement>('[tabindex]')];
  buttons.at((buttons.indexOf(event.target as HTMLElement) + offset) % buttons.length)?.focus();
}
