import { useEffect } from 'react';

const IS_MAC = navigator.userAgent.includes('Macintosh');

/** How a shortcut is written on this system. */
export function shortcutLabel(key: string | number): string {
  return `${IS_MAC ? '⌘' : 'Ctrl+'}${key}`;
}

/** Runs a command when its key, given in lower case, is pressed with Ctrl or ⌘. */
export function useShortcuts(commands: Record<string, () => void>): void {
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      const command = commands[event.key.toLowerCase()];
      // On a Mac, Ctrl and a letter edit text. Elsewhere, AltGr arrives as Ctrl and Alt.
      if (!command || !(IS_MAC ? event.metaKey : event.ctrlKey) || event.altKey) return;
      event.preventDefault();
      command();
    }
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  });
}
