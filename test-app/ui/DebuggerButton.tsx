import { ELECTRON_PROCESS_NAME } from 'electron-redux-comm/constants';
import { useGlobalDispatch } from 'electron-redux-comm/react';
import { useEffect, useRef, type ReactNode } from 'react';
import { DEBUGGER_REQUESTED } from '../common/actions';
import { Icon } from './Icon';

/** Asks main to open the debugger. Ctrl+Shift+D, or ⌘⇧D, does the same. */
export function DebuggerButton(): ReactNode {
  const dispatchInMain = useGlobalDispatch(ELECTRON_PROCESS_NAME);
  const button = useRef<HTMLButtonElement>(null);

  useEffect(() => {
    const onKeyDown = ({ key, ctrlKey, metaKey, shiftKey }: KeyboardEvent) => {
      if (key.toLowerCase() === 'd' && shiftKey && (ctrlKey || metaKey)) button.current?.click();
    };
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, []);

  return (
    <button
      ref={button}
      aria-label="Open debugger"
      title="Debugger (Ctrl+Shift+D or ⌘⇧D)"
      onClick={() => dispatchInMain({ type: DEBUGGER_REQUESTED })}
    >
      <Icon name="debugger" />
    </button>
  );
}
