import { createSharedStore } from 'electron-shared-state';
import { host, open, timeBurst } from '../../app/host.js';

const webPreferences = { nodeIntegration: true, contextIsolation: false, sandbox: false };

host({
  async sharedBurst({ count }) {
    createSharedStore({ count: 0 });
    const a = await open({}, { webPreferences });
    const b = await open({}, { webPreferences });
    return () => timeBurst(a, b, count);
  },
});
