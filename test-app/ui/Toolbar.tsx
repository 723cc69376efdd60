import { ELECTRON_PROCESS_NAME } from 'electron-redux-comm/constants';
import { useGlobalDispatch, useWindows } from 'electron-redux-comm/react';
import { getCurrentWindowName } from 'electron-redux-comm/selectors';
import { windowActions } from 'electron-redux-comm/windows';
import type { ReactNode } from 'react';
import { useSelector } from 'react-redux';
import { TILING_REQUESTED } from '../common/actions';
import { WINDOW_NAMES, type WindowName } from '../common/model';
import { DebuggerButton } from './DebuggerButton';
import { Icon } from './Icon';
import { ThemeButton } from './ThemeButton';

export function Toolbar(): ReactNode {
  const ownName = useSelector(getCurrentWindowName);
  const dispatchInMain = useGlobalDispatch(ELECTRON_PROCESS_NAME);
  const tile = () => dispatchInMain({ type: TILING_REQUESTED });

  return (
    <header className="toolbar">
      <title>{`Newsroom ${ownName ?? ''}`}</title>
      <p className="brand">
        <Icon name="paper" /> Newsroom
      </p>
      <div className="tools">
        <ThemeButton />
        <button aria-label="Tile windows" title="Tile windows" onClick={tile}>
          <Icon name="tile" />
        </button>
        <DebuggerButton />
        <button aria-label="Reload window" title="Reload" onClick={() => location.reload()}>
          <Icon name="reload" />
        </button>
        <button aria-label="Close window" title="Close" onClick={() => window.close()}>
          <Icon name="close" />
        </button>
      </div>
      <nav aria-label="Windows">
        {WINDOW_NAMES.map((name) => (
          <WindowButton key={name} name={name} isOwn={name === ownName} />
        ))}
      </nav>
    </header>
  );
}

function WindowButton({ name, isOwn }: { name: WindowName; isOwn: boolean }): ReactNode {
  // Every store knows which windows have joined.
  const isOpen = useWindows().includes(name);
  // This changes the list in main's state, and the window follows: see main/windows.ts.
  const dispatchInMain = useGlobalDispatch(ELECTRON_PROCESS_NAME);
  const show = () => dispatchInMain(windowActions.open(name));

  return (
    <button aria-current={isOwn} aria-label={`${isOpen ? 'Show' : 'Open'} ${name}`} onClick={show}>
      <span className="dot" data-on={isOpen} />
      <span className="window-name">{name}</span>
    </button>
  );
}
