import { ELECTRON_PROCESS_NAME } from 'electron-redux-comm/constants';
import { useWindowState } from 'electron-redux-comm/react';
import type { List, MapOf } from 'immutable';
import type { ReactNode } from 'react';
import type { Visit } from '../common/model';
import { Card } from '../ui/Card';

type View = { Visits: MapOf<{ log?: List<Visit> }> };

export function VisitLog(): ReactNode {
  // Main is followed like any window. Two numbers are a slice of a list.
  const view = useWindowState(ELECTRON_PROCESS_NAME, { Visits: { log: [0, 3] } });
  const log = (view as View | undefined)?.Visits.get('log');

  return (
    <Card title="Window log" hint="Main’s state">
      <ol className="rows">
        {log?.toArray().map((visit, index) => (
          <li key={index}>
            <span className="window-name">{visit.get('windowName')}</span>{' '}
            <small>{visit.get('joined') ? 'joined' : 'left'}</small>
          </li>
        ))}
      </ol>
    </Card>
  );
}
