import type { ReactNode } from 'react';
import { useSelector } from 'react-redux';
import type { LastReceived } from '../common/lastReceived';

export function StatusBar(): ReactNode {
  const last = useSelector((state: { LastReceived: LastReceived }) => state.LastReceived);

  return (
    <footer className="status-bar">
      {last ? (
        <>
          Received <code>{last.type}</code> from {last.source}
        </>
      ) : (
        'No actions received from other windows'
      )}
    </footer>
  );
}
