/**
 * The entry point of the debugger's page, a React app. Main's side is in `lib/debugger/`.
 * - `model/` pulls the recording from main and interprets it. Start at `model/client.ts`.
 * - `App.tsx` and `Panels.tsx` lay the page out.
 * - `graph/` (the Windows tab), `traffic/`, `send/`, `playground/`, `state/` and `costs/` are the
 *   tabs.
 * - `ui/` has the components that the tabs share.
 */
import { createRoot } from 'react-dom/client';
import { DEBUGGER_BRIDGE_KEY } from '../lib/debugger/protocol';
import type { Transport } from '../lib/link/transports/transport';
import './ui/theme.css';
import './ui/controls.css';
import { App } from './App';
import { createClient } from './model/client';

const scope = globalThis as typeof globalThis & { [DEBUGGER_BRIDGE_KEY]: Transport };

createRoot(document.getElementById('root')!).render(
  <App client={createClient(scope[DEBUGGER_BRIDGE_KEY])} />,
);
