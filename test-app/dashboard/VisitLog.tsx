import { ELECTRON_PROCESS_NAME } from 'electron-redux-comm/constants';
import type { List, MapOf } from 'immutable';
import type { ReactNode } from 'react';
import type { Visit } from '../common/model';
import { Card } from '../ui/Card';
import { useMirror } from './useMirror';

type View = { Visits: MapOf<{ log?: List<Visit> }> };

export function VisitLog(): ReactNode {
  const log = useMirror<View>(ELECTRON_PROCESS_NAME)?.Visits.get('log');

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
