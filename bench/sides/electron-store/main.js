import Store from 'electron-store';
import { host } from '../../app/host.js';
import { savingWorks } from '../../app/saving.js';

const toStep = (key) => (typeof key === 'number' ? `[${key}]` : `.${key}`);

host(
  savingWorks(() => {
    const store = new Store({ name: 'saved' });
    return {
      read: () => store.get('data'),
      set: (path, value) => store.set(`data${path.map(toStep).join('')}`, value),
      flush() {},
      close() {},
    };
  }),
);
