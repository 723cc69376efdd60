import { getSubscriptionStatus } from 'electron-redux-comm/selectors';
import type { ReactNode } from 'react';
import { useSelector } from 'react-redux';

/** Says when the desk is away. There is nothing to redo when it returns: subscriptions resume. */
export function DeskNotice(): ReactNode {
  const status = useSelector((state) => getSubscriptionStatus(state, 'desk'));
  if (status === 'live') return null;

  return (
    <p className="notice" role="alert">
      {status === 'stale'
        ? 'The desk is closed, so this is what it last sent.'
        : 'Waiting for the desk.'}{' '}
      Open it with the Desk button above.
    </p>
  );
}
