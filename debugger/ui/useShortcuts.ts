/** Keyboard shortcuts with Ctrl, or with ⌘ on macOS. */
import { useEffect } from 'react';

const IS_MAC = navigator.userAgent.includes('Macintosh');

/** How a shortcut is written on this system. */
export function shortcutLabel(key: string | number): string {
  return `${IS_MAC ? '⌘' : 'Ctrl+'}${key}`;
}

const isTyping = ({ target }: KeyboardEvent): boolean =>
  target instanceof HTMLTextAreaElement || target instanceof HTMLInputElement;

/** Runs a command when its key, given in lower case, is pressed with Ctrl or ⌘. */
export function useShortcuts(
  commands: Record<string, () => void>,
  { whileTyping = true } = {},
): void {
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      const command = commands[event.key.toLowerCase()];
      // On macOS, Ctrl with a letter is a text-editing key. Elsewhere, AltGr is reported as Ctrl
      // and Alt.
      if (!command || !(IS_MAC ? event.metaKey : event.ctrlKey) || event.altKey) return;
      if (!whileTyping && isTyping(event)) return;
      event.preventDefault();
      command();
    }
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  });
}
