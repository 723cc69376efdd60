import { makeGlobalAction } from 'electron-redux-comm/actions';
import { getCurrentWindowName, getListOfAllWindows } from 'electron-redux-comm/selectors';
import type { ReactNode } from 'react';
import { useDispatch, useSelector } from 'react-redux';
import { windowRequested } from '../common/actions';
import { WINDOW_NAMES, type WindowName } from '../common/model';
import { DebuggerButton } from './DebuggerButton';
import { Icon } from './Icon';

export function Toolbar(): ReactNode {
  const ownName = useSelector(getCurrentWindowName);

  return (
    <header className="toolbar">
      <title>{`Newsroom ${ownName ?? ''}`}</title>
      <p className="brand">
        <Icon name="paper" /> Newsroom
      </p>
      <div className="tools">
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
  const dispatch = useDispatch();
  // Every store knows which windows have joined.
  const isOpen = useSelector((state) => getListOfAllWindows(state).includes(name));
  // A Global Action with no target goes to main.
  const show = () => dispatch(makeGlobalAction(windowRequested(name)));

  return (
    <button aria-current={isOwn} aria-label={`${isOpen ? 'Show' : 'Open'} ${name}`} onClick={show}>
      <span className="dot" data-on={isOpen} />
      <span className="window-name">{name}</span>
    </button>
  );
}
