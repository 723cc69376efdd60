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
